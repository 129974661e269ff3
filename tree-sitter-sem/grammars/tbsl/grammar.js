/**
 * @file TBSL, a language of turn-based simulations
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const WORD_CHARACTER = /[\p{Alphabetic}0-9_\u0300-\u036f]/;
const BLANK =
  /[\t-\r \u001a\u0085\u00a0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/;
const COMMENT_TEXT = /([^*]|\*+[^*/])*/;

// Word processors make dashes of a minus.
const MINUS = ["-", "–", "—", "−"];

// The loosest first.
const BINARY_OPERATORS = [
  ["|"],
  ["&"],
  ["==", "=", "!=", "<>", "<", "<=", ">", ">="],
  ["+", ...MINUS],
  ["*", "/", "%"],
];

/** @param {RuleOrLiteral} item */
const inParentheses = (item) => seq("(", optional(seq(item, repeat(seq(",", item)))), ")");

/**
 * The method is `Get`; the checker refuses others.
 * @param {GrammarSymbols<string>} $
 */
const object = ($) => field("object", choice($.identifier, $.method_expression));

export default grammar({
  name: "tbsl",

  word: ($) => $.identifier,

  extras: ($) => [BLANK, $.comment, $.unclosed_comment],

  rules: {
    program: ($) => repeat($._statement),

    // A function inside a block is read, so that the checker can say what is wrong with it.
    _statement: ($) =>
      choice(
        $.function_definition,
        $.init_statement,
        $.list_statement,
        $.attribute_statement,
        $.method_statement,
        $.if_statement,
        $.while_statement,
        $.for_statement,
        $.relation_statement,
        $.turns_statement,
        $.call_statement,
        $.block,
      ),

    function_definition: ($) =>
      seq(
        "Func",
        field("name", $.identifier),
        field("parameters", $.parameters),
        field("body", $.block),
      ),

    parameters: ($) => inParentheses($.identifier),

    block: ($) => seq("{", repeat($._statement), "}"),

    init_statement: ($) => seq("Init", field("name", $.identifier), field("pairs", $.pairs), ";"),

    pairs: ($) => seq("(", optional(seq($.pair, repeat(seq(optional(","), $.pair)))), ")"),

    pair: ($) => seq("(", field("name", $.string), ",", field("value", $._expression), ")"),

    list_statement: ($) => seq("List", field("name", $.identifier), ";"),

    attribute_statement: ($) =>
      seq("Attribute", "(", object($), ",", field("pair", $.pair), ")", ";"),

    method_statement: ($) => seq($._method_call, ";"),

    if_statement: ($) =>
      prec.right(
        seq(
          "If",
          $._condition,
          optional("then"),
          field("consequence", $._statement),
          optional(seq("Else", field("alternative", $._statement))),
        ),
      ),

    while_statement: ($) => seq("While", $._condition, field("body", $._statement)),

    _condition: ($) => seq("(", field("condition", $._expression), ")"),

    for_statement: ($) =>
      seq(
        "For",
        "(",
        field("name", $.identifier),
        "in",
        choice(field("list", $.identifier), $.range),
        ")",
        field("body", $._statement),
      ),

    range: ($) => seq(field("first", $._expression), "..", field("last", $._expression)),

    relation_statement: ($) => seq("Relation", $._call, ";"),

    turns_statement: ($) =>
      seq("Turns", optional(seq("(", field("count", $._expression), ")")), ";"),

    call_statement: ($) => seq($._call, ";"),

    _call: ($) => seq(field("function", $.identifier), field("arguments", $.arguments)),

    _method_call: ($) =>
      seq(
        field("list", $.identifier),
        ".",
        field("method", $.identifier),
        field("arguments", $.arguments),
      ),

    arguments: ($) => inParentheses($._expression),

    _expression: ($) =>
      choice(
        $.number,
        $.string,
        $.identifier,
        $.attribute_expression,
        $.call_expression,
        $.method_expression,
        $.parenthesized_expression,
        $.unary_expression,
        $.binary_expression,
      ),

    attribute_expression: ($) => seq(object($), "->", field("name", $.attribute_name)),

    call_expression: ($) => $._call,

    method_expression: ($) => $._method_call,

    parenthesized_expression: ($) => seq("(", $._expression, ")"),

    unary_expression: ($) =>
      prec(
        BINARY_OPERATORS.length + 1,
        seq(field("operator", choice("!", ...MINUS)), field("operand", $._expression)),
      ),

    binary_expression: ($) =>
      choice(
        ...BINARY_OPERATORS.map((operators, level) =>
          prec.left(
            level + 1,
            seq(
              field("left", $._expression),
              field("operator", choice(...operators)),
              field("right", $._expression),
            ),
          ),
        ),
      ),

    identifier: () => token(seq(/\p{Alphabetic}/, repeat(WORD_CHARACTER))),

    attribute_name: () => token(repeat1(WORD_CHARACTER)),

    number: () => /[0-9]+(\.[0-9]+)?/,

    string: () => token(choice(/"[^"\r\n]*"/, /[“”][^"“”\r\n]*["“”]/)),

    comment: () => token(seq("/*", COMMENT_TEXT, /\*+/, "/")),

    // As one token, the rest of the file is read once and not again at each `/*` in it.
    unclosed_comment: () => token(seq("/*", COMMENT_TEXT, /\**/)),
  },
});
