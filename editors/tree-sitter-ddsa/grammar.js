/**
 * @file The `.ddsa` language for tree-sitter. It follows `grammar/ddsa.lalrpop`, and leaves a few rules, such as the
 * direction of a chain of comparisons, to `ddsac check`.
 */

/// <reference types="tree-sitter-cli/dsl" />

/** From loosest to tightest. */
const LEVEL = { if: 1, iff: 2, implies: 3, or: 4, and: 5, until: 6, prefix: 7, sum: 8, product: 9, minus: 10 };

const ARROW = choice("->", "→");
const MINUS = choice("-", "−");
const NOT = choice("!", "¬");
const COMPARISON = choice("==", "=", "!=", "≠", "<", "<=", "≤", ">", ">=", "≥");

/**
 * One or more, with commas between them and perhaps after them.
 * @param {RuleOrLiteral} item
 * @returns {Rule}
 */
function list(item) {
  return seq(item, repeat(seq(",", item)), optional(","));
}

/**
 * @param {RuleOrLiteral} operand
 * @param {RuleOrLiteral} operator
 * @returns {Rule}
 */
function infix(operand, operator) {
  return seq(field("left", operand), field("operator", operator), field("right", operand));
}

/**
 * @param {RuleOrLiteral} operator
 * @param {RuleOrLiteral} operand
 * @returns {Rule}
 */
function prefix(operator, operand) {
  return seq(field("operator", operator), field("operand", operand));
}

export default grammar({
  name: "ddsa",
  extras: ($) => [/[\s\p{Zs}\u0085\u2028\u2029\uFEFF\u200B]/u, $.comment, $.doc_comment],
  word: ($) => $.name,

  rules: {
    source_file: ($) => repeat($._declaration),

    _declaration: ($) =>
      choice($.system, $.import, $.const, $.enum, $.def, $.var, $.states, $.initial, $.final, $.action, $.claim),

    system: ($) => seq("system", field("name", $._name)),
    import: ($) => seq("import", choice($.string, $.library)),
    library: ($) => seq($._name, repeat(seq(".", $._name))),
    const: ($) => seq("const", field("name", $._name), "=", field("value", $._formula)),
    enum: ($) => seq("enum", field("name", $._name), "{", list(field("value", $._name)), "}"),

    def: ($) => seq("def", field("name", $._name), optional($.parameters), "=", field("body", $._formula)),
    parameters: ($) => seq("(", optional(list($.parameter)), ")"),
    parameter: ($) => seq(field("name", $._name), optional(seq(":", field("type", $._name)))),

    var: ($) =>
      seq(
        "var",
        list(field("name", $._name)),
        ":",
        field("type", $._name),
        optional(seq("in", $.range)),
        "=",
        field("value", choice("any", $._formula)),
      ),
    range: ($) => seq(optional(field("min", $._term)), "..", optional(field("max", $._term))),

    states: ($) => seq("states", list(field("name", $._name))),
    initial: ($) => seq("initial", $.marking),
    final: ($) => seq("final", choice(seq("any", optional(",")), list(choice($.marking, $.any_in)))),
    any_in: ($) => seq("any", "in", "{", list(field("state", $._name)), "}"),
    marking: ($) => choice("none", seq($._tokens, repeat(seq("+", $._tokens)))),
    _tokens: ($) =>
      seq(optional(seq(field("count", choice($.number, $._name, $.parenthesized)), "*")), field("state", $._name)),

    action: ($) =>
      seq(
        "action",
        field("name", $._name),
        optional("silent"),
        ":",
        list($.edge),
        optional(choice(seq($.clears, optional($.writes)), seq($.writes, optional($.clears)))),
        optional($.guard),
      ),
    edge: ($) => seq(field("from", $.marking), ARROW, field("to", $.marking)),
    clears: ($) => seq("clears", list(field("state", $._name))),
    writes: ($) => seq("writes", list($._name)),
    guard: ($) => seq("when", $._formula),

    claim: ($) =>
      seq(
        field("kind", choice("witness", "property", "invariant")),
        field("name", $._name),
        ":",
        field("formula", $._formula),
      ),

    _formula: ($) => choice($.if, $.binary, $.unary, $.comparison, $.membership, $._term),

    if: ($) =>
      prec.right(
        LEVEL.if,
        seq(
          "if",
          field("condition", $._formula),
          "then",
          field("then", $._formula),
          "else",
          field("else", $._formula),
        ),
      ),

    binary: ($) =>
      choice(
        prec.left(LEVEL.iff, infix($._formula, choice("<->", "↔"))),
        prec.right(LEVEL.implies, infix($._formula, ARROW)),
        prec.left(LEVEL.or, infix($._formula, choice("||", "∨"))),
        prec.left(LEVEL.and, infix($._formula, choice("&&", "∧"))),
        prec.right(LEVEL.until, infix($._formula, choice("U", "R", "W"))),
      ),

    unary: ($) => prec(LEVEL.prefix, prefix(choice(NOT, "X", "○", "WX", "F", "◇", "◊", "G", "□", $.step), $._formula)),
    step: ($) => choice(seq("<", $._name, ">"), seq("⟨", $._name, "⟩"), seq("[", $._name, "]")),

    comparison: ($) => seq($._term, repeat1(seq(COMPARISON, choice($._term, alias($._negated, $.unary))))),
    _negated: ($) => prefix(NOT, choice($._atom, alias($._negated, $.unary))),
    membership: ($) => seq(field("subject", $._term), "in", "{", optional(list($._formula)), "}"),

    _term: ($) => choice($.arithmetic, $.negative, $._atom),
    arithmetic: ($) =>
      choice(
        prec.left(LEVEL.sum, infix($._term, choice("+", MINUS))),
        prec.left(LEVEL.product, infix($._term, choice("*", "/", "%"))),
      ),
    negative: ($) => prec(LEVEL.minus, prefix(MINUS, $._term)),

    _atom: ($) => choice($.number, $.string, $.boolean, $.last, $._name, $.primed, $.call, $.parenthesized),
    boolean: () => choice("true", "⊤", "false", "⊥"),
    last: () => "last",
    primed: ($) => seq($._name, choice("'", "′", "’")),
    call: ($) => seq(field("name", $._name), "(", optional(list(field("argument", $._formula))), ")"),
    parenthesized: ($) => seq("(", $._formula, ")"),

    _name: ($) => choice($.name, alias($._quoted_name, $.name)),
    name: () => /[\p{XID_Start}_]\p{XID_Continue}*/u,
    _quoted_name: () => /`([^`\\]|\\[`\\])+`/,
    number: () => /[0-9]+(\.[0-9]+)?/,
    string: () => token(choice(/"([^"\\]|\\["\\])*"/, /[“”„]([^"“”\\]|\\["“”\\])*["“”]/)),

    // Where both match a line, the earlier rule wins.
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: () => /\/\/[^\r\n]*/,
  },
});
