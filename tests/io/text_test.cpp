#include <fetkit/io/decoding.hpp>
#include <fetkit/io/text.hpp>

#include <string>
#include <string_view>

#include <fetkit/io/scratch_folder.hpp>

#include "support/catch.hpp"

namespace text_test {

using fetkit::detail::decode_text;
using fetkit::detail::parse_double;
using namespace std::string_literals;

template <class Unit>
std::string bytes_of(std::basic_string_view<Unit> text, bool big_endian) {
    std::string bytes;
    for (const Unit unit : text) {
        for (std::size_t i = 0; i < sizeof(Unit); ++i) {
            bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
        }
    }
    return bytes;
}

TEST_CASE("text: every encoding gives the same UTF-8") {
    const std::string expected = "w=1\u00B5 \U0001D707\nl=2\n";
    CHECK(decode_text(expected, "f") == expected);
    CHECK(decode_text("\xEF\xBB\xBF" + expected, "f") == expected);
    for (const bool big_endian : {false, true}) {
        CHECK(decode_text(bytes_of<char16_t>(u"\uFEFFw=1\u00B5 \U0001D707\r\nl=2\r\n", big_endian), "f") == expected);
        CHECK(decode_text(bytes_of<char16_t>(u"w=1\u00B5 \U0001D707\nl=2\n", big_endian), "f") == expected);
        CHECK(decode_text(bytes_of<char32_t>(U"\uFEFFw=1\u00B5 \U0001D707\nl=2\n", big_endian), "f") == expected);
    }
    CHECK(decode_text("1\xB5 25\xB0 and 1\xC2\xB5", "f") == "1\u00B5 25\u00B0 and 1\u00B5");  // Latin-1 beside UTF-8
}

TEST_CASE("text: line ends and pasted characters are made plain") {
    CHECK(decode_text("a\r\nb\rc\r\r\nd\n\x1A", "f") == "a\nb\nc\nd\n");
    CHECK(decode_text("a\u00A0\u22121", "f") == "a -1");
    CHECK(fetkit::detail::split_lines("a\n\nb").size() == 3);
}

TEST_CASE("text: what cannot be read is refused by name") {
    const fetkit::detail::ScratchFolder folder;
    const auto file = folder.write("ten.txt", "0123456789");
    CHECK(fetkit::detail::read_text(file, 10) == "0123456789");
    CHECK_THROWS_WITH(fetkit::detail::read_text(file, 9), ContainsSubstring("ten.txt' is larger than the limit of 9"));
    CHECK_THROWS_WITH(fetkit::detail::read_text(folder.path()), ContainsSubstring("is a folder"));
    CHECK_THROWS_WITH(fetkit::detail::read_text(folder.path() / "none.txt"), ContainsSubstring("none.txt"));
    CHECK_THROWS_WITH(decode_text("PK\3\4\0\0"s, "a.zip"), ContainsSubstring("'a.zip' is not a text file"));
    CHECK_THROWS_AS(decode_text("\xFF\xFEx\0y"s, "cut"), fetkit::InputError);
}

TEST_CASE("text: a number is the whole text and finite") {
    CHECK(parse_double(" +.5 ") == 0.5);
    CHECK(parse_double("-2.E-009") == -2e-9);
    CHECK(parse_double("1e-999") == 0.0);
    for (const char* const text : {"", "-", ".", "1,5", "1e", "1 2", "--1", "nan", "inf", "0x10", "1e999"}) {
        CAPTURE(text);
        CHECK_FALSE(parse_double(text));
    }
}

}  // namespace text_test
