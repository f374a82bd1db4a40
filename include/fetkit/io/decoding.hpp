#pragma once
/// The one place where users' text files are read and decoded.

#include <fetkit/io/text.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace fetkit::inline FETKIT_ISA::detail {

/// Largest text file that is read unless the caller says otherwise [bytes].
inline constexpr std::size_t max_text_bytes = std::size_t{256} << 20U;

inline void append_utf8(std::string& text, std::uint32_t code) {
    constexpr std::array<std::uint32_t, 4> lead_marks = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned followers = (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    text += static_cast<char>(lead_marks[followers] | (code >> (6 * followers)));
    while (followers-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * followers)) & 0x3FU));
}

/// UTF-16 (`width` 2) or UTF-32 (`width` 4) as UTF-8.
[[nodiscard]] inline std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
    const auto unit_at = [&](std::size_t at) {
        std::uint32_t unit = 0;
        for (std::size_t i = 0; i < width && at + width <= bytes.size(); ++i) {
            unit = unit << 8U | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
        }
        return unit;
    };
    std::string text;
    for (std::size_t at = 0; at < bytes.size(); at += width) {
        std::uint32_t code = unit_at(at);  // A cut last unit gives NUL, which the caller refuses.
        if ((code >> 10U) == 0x36 && (unit_at(at + width) >> 10U) == 0x37) {  // a surrogate pair
            at += width;
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
        }
        append_utf8(text, code > 0x10FFFF || (code >> 11U) == 0x1B ? 0xFFFD : code);
    }
    return text;
}

/// Length of the valid UTF-8 sequence of two or more bytes that `text` starts with, or 0.
[[nodiscard]] inline std::size_t utf8_length(std::string_view text) {
    const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
    const unsigned lead = byte(0);
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    for (std::size_t i = 1; i < length; ++i) {
        if ((byte(i) & 0xC0U) != 0x80) return 0;
    }
    const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
    const bool no_character = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
    return overlong || no_character ? 0 : length;
}

/// Keeps valid UTF-8 and takes every other byte as Latin-1, so that a file edited in both still reads.
[[nodiscard]] inline std::string from_narrow(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size());
    while (!bytes.empty()) {
        const std::size_t length = utf8_length(bytes);
        if (length > 0) text += bytes.substr(0, length);
        if (length == 0) append_utf8(text, static_cast<unsigned char>(bytes.front()));
        bytes.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return text;
}

[[nodiscard]] inline bool is_ascii(std::string_view bytes) {
    std::uint64_t seen = 0;
    for (; bytes.size() >= sizeof seen; bytes.remove_prefix(sizeof seen)) {
        std::uint64_t word = 0;
        std::memcpy(&word, bytes.data(), sizeof word);
        seen |= word;
    }
    for (const char c : bytes) seen |= static_cast<unsigned char>(c);
    return (seen & 0x8080808080808080U) == 0;
}

/// Unicode in any encoding form, or Latin-1, as UTF-8. Without a byte-order mark, UTF-16 is told by the zero bytes of
/// its first two characters.
[[nodiscard]] inline std::string to_utf8(std::string bytes) {
    using namespace std::string_view_literals;
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
    const auto zero_bytes_at = [&](std::size_t first) {
        return bytes.size() >= 4 && bytes[first] == 0 && bytes[first + 2] == 0 && bytes[1 - first] != 0;
    };
    if (bytes.starts_with("\xFF\xFE") || zero_bytes_at(1)) return from_wide(bytes, 2, false);
    if (bytes.starts_with("\xFE\xFF") || zero_bytes_at(0)) return from_wide(bytes, 2, true);
    if (is_ascii(bytes)) return bytes;
    return from_narrow(bytes);
}

/// The bytes of a text file as UTF-8 with '\n' line ends and no byte-order mark. A no-break space becomes a blank and
/// a typographic minus a hyphen, since both come with text pasted from documents.
/// @param name  for messages
/// @throws InputError if the bytes are not text.
[[nodiscard]] inline std::string decode_text(std::string bytes, const std::string& name) {
    std::string text = to_utf8(std::move(bytes));
    if (text.find('\0') != std::string::npos) {
        throw InputError("'" + name + "' is not a text file: it holds zero bytes",
                         "unpack it, or save it as plain text");
    }
    replace_all(text, "\r\r\n", "\n");  // CRLF converted twice
    replace_all(text, "\r\n", "\n");
    replace_all(text, "\r", "\n");
    replace_all(text, "\xEF\xBB\xBF", "");  // Joined files have a mark in the middle too.
    replace_all(text, "\xC2\xA0", " ");
    replace_all(text, "\xE2\x88\x92", "-");
    if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
    return text;
}

/// A whole file, or pipe, through `decode_text`.
/// @throws InputError if it cannot be read, is not text or has more than `max_bytes`.
[[nodiscard]] inline std::string read_text(const std::filesystem::path& path, std::size_t max_bytes = max_text_bytes) {
    const std::string name = path.string();
    std::error_code unknown_size;
    if (std::filesystem::is_directory(path, unknown_size)) {
        throw InputError("cannot read '" + name + "': it is a folder", "give the name of a file");
    }
    std::ifstream stream(path, std::ios::binary);
    if (!stream) {
        throw InputError("cannot read '" + name + "': " + std::generic_category().message(errno),
                         "check the path and the file's permissions");
    }
    const std::uintmax_t size = std::filesystem::file_size(path, unknown_size);
    const auto check_size = [&](std::uintmax_t count) {
        if (count <= max_bytes) return;
        throw InputError("'" + name + "' is larger than the limit of " + std::to_string(max_bytes) + " bytes",
                         "check that it is the file you meant, or split it");
    };
    if (!unknown_size) check_size(size);
    std::string bytes;
    for (std::size_t chunk = unknown_size ? 0 : static_cast<std::size_t>(size) + 1; stream; chunk = 1U << 16U) {
        const std::size_t had = bytes.size();
        bytes.resize(had + chunk);
        stream.read(bytes.data() + had, static_cast<std::streamsize>(chunk));
        bytes.resize(had + static_cast<std::size_t>(stream.gcount()));
        check_size(bytes.size());
    }
    if (stream.bad()) throw InputError("cannot read '" + name + "' to its end", "check the disk it is on");
    return decode_text(std::move(bytes), name);
}

}  // namespace fetkit::inline FETKIT_ISA::detail
