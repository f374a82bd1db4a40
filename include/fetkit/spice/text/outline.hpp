#pragma once

// A deck's statements sorted into subcircuits and `.if` branches. Nothing is split or evaluated here.

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include <fetkit/numeric/config.hpp>
#include <fetkit/spice/text/source.hpp>
#include <fetkit/spice/text/statement.hpp>

namespace fetkit::inline FETKIT_ISA::detail::spice {

struct Block;

struct Subcircuit {
    Statement* header = nullptr;
    Block* body = nullptr;
    const Subcircuit* parent = nullptr;  ///< The one it is defined in.
    Place end;
};

struct Branch {
    Statement* condition = nullptr;  ///< Null for `.else`.
    Block* body = nullptr;
};

/// The top level, a subcircuit's body or a branch.
struct Block {
    std::vector<Statement*> parameters;  ///< `.param` and `.func`
    std::vector<Statement*> models;
    std::vector<Statement*> elements;
    std::vector<Statement*> directives;
    std::vector<const Subcircuit*> subcircuits;
    std::vector<std::vector<Branch>> conditionals;
};

class Outline {
public:
    Outline(const Sources& sources, std::size_t max_depth) : sources_(sources), max_depth_(max_depth) {
        open_.push_back({&blocks_.emplace_back(), nullptr, nullptr, nullptr});
    }

    [[nodiscard]] Block& top() { return blocks_.front(); }

    void add(Statement& statement) {
        Block& block = *open_.back().block;
        const std::string keyword = keyword_of(statement.raw());
        if (keyword.empty()) {
            block.elements.push_back(&statement);
        } else if (keyword == ".param" || keyword == ".params" || keyword == ".parameter" || keyword == ".func") {
            block.parameters.push_back(&statement);
        } else if (keyword == ".model") {
            block.models.push_back(&statement);
        } else if (keyword == ".subckt" || keyword == ".macro") {
            Subcircuit& subcircuit = subcircuits_.emplace_back();
            subcircuit = {&statement, &blocks_.emplace_back(), open_.back().subcircuit, {}};
            block.subcircuits.push_back(&subcircuit);
            enter({subcircuit.body, &subcircuit, &statement, nullptr});
        } else if (keyword == ".ends" || keyword == ".eom") {
            leave(statement, false).subcircuit->end = statement.place();
        } else if (keyword == ".if") {
            add_branch(block.conditionals.emplace_back(), statement, true);
        } else if (keyword == ".elseif" || keyword == ".else") {
            std::vector<Branch>& branches = *leave(statement, true).branches;
            if (branches.back().condition == nullptr) {
                sources_.fail(statement.place(), "this branch follows an .else", "put the .else last");
            }
            if (keyword == ".else" && statement.fields().size() > 1) {
                sources_.fail(statement.place(), ".else takes no condition", "write .elseif (condition)");
            }
            add_branch(branches, statement, keyword == ".elseif");
        } else if (keyword == ".endif") {
            leave(statement, true);
        } else {
            block.directives.push_back(&statement);
        }
    }

    /// @throws InputError if a block is still open.
    void finish() const {
        if (open_.size() > 1) fail_unclosed();
    }

private:
    struct Open {
        Block* block;
        Subcircuit* subcircuit;  ///< The innermost one.
        Statement* opener;
        std::vector<Branch>* branches;  ///< Null for a subcircuit's body.
    };

    [[noreturn]] void fail_unclosed() const {
        const bool conditional = open_.back().branches != nullptr;
        sources_.fail(open_.back().opener->place(),
                      conditional ? "this .if has no .endif" : "this .subckt has no .ends",
                      "close it after its last line");
    }

    void enter(const Open& open) {
        if (open_.size() > max_depth_) {
            sources_.fail(open.opener->place(),
                          ".subckt and .if blocks nest deeper than the limit of " + std::to_string(max_depth_),
                          "look for a missing .ends or .endif");
        }
        open_.push_back(open);
    }

    Open leave(const Statement& closer, bool conditional) {
        const Open open = open_.back();
        if (open_.size() > 1 && open.branches != nullptr && !conditional) fail_unclosed();
        if (open_.size() == 1 || (open.branches != nullptr) != conditional) {
            sources_.fail(closer.place(), conditional ? "no .if is open here" : "no .subckt is open here",
                          "remove this line, or add the one that opens its block");
        }
        open_.pop_back();
        return open;
    }

    void add_branch(std::vector<Branch>& branches, Statement& statement, bool has_condition) {
        branches.push_back({has_condition ? &statement : nullptr, &blocks_.emplace_back()});
        enter({branches.back().body, open_.back().subcircuit, &statement, &branches});
    }

    const Sources& sources_;
    std::size_t max_depth_;
    std::deque<Block> blocks_;
    std::deque<Subcircuit> subcircuits_;
    std::vector<Open> open_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail::spice
