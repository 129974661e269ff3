/** @file The grammar of SEM, a language of state-based agents. */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const PREC = { or: 1, and: 2, not: 3, compare: 4, list: 5, sum: 6, product: 7, sign: 8, postfix: 9 };

/** @param {RuleOrLiteral} rule @param {RuleOrLiteral} separator */
const separated = (rule, separator = ",") => seq(rule, repeat(seq(separator, rule)));

const arrow = () => choice("->", "→");

/** @param {GrammarSymbols<string>} $ */
const annotation = ($) => optional(seq(":", field("type", $._type)));

module.exports = grammar({
  name: "sem",

  extras: ($) => [
    /[\t-\r \u001a\u0085\u00a0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/,
    $.comment,
  ],

  // src/scanner.c reads the names that are all ASCII, and refuses the reserved words. It also tells
  // the modifier `synchronous` from a variable of that name. The other words that are not reserved
  // stand only where no name may.
  externals: ($) => [$.name, "synchronous"],

  word: ($) => $._word,

  rules: {
    // Every member may stand at the top level, so that a broken one can be parsed on its own.
    // The checker says where it belongs.
    source_file: ($) => repeat(choice($.include, $.declaration, $.feature, $.class, $._member)),

    _member: ($) =>
      choice($.type_definition, $.definition, $.observation, $.test, $.import, $.activity, $.transition),

    include: ($) => seq("include", field("path", $.string), ";"),

    import: ($) => seq(choice("open", "use"), field("name", $.name), ";"),

    declaration: ($) => seq("fun", field("name", $.name), ":", $._signature, ";"),

    type_definition: ($) =>
      seq("type", field("name", $.name), "=", field("body", choice($.enumeration, $.record)), ";"),

    enumeration: ($) => seq("{", separated(field("symbol", $.name)), "}"),

    record: ($) => seq("(", separated($.record_field), ")"),

    record_field: ($) => seq(field("name", $.name), "=", field("type", $._type)),

    definition: ($) => seq("def", optional("private"), $._binding, optional($.range), "end", ";"),

    _binding: ($) =>
      seq(
        optional(choice("mutable", "synchronous")),
        field("name", $.name),
        annotation($),
        "=",
        field("value", $.body),
      ),

    range: ($) => seq("in", field("from", $._expression), "to", field("to", $._expression)),

    observation: ($) => seq("observe", field("name", $.name), "=", field("value", $.body), "end", ";"),

    test: ($) =>
      seq(
        "test",
        field("name", $.string),
        optional(seq("after", field("rounds", $.integer))),
        optional(seq("over", field("seeds", $.integer), "seeds")),
        "=",
        field("value", $.body),
        optional($.range),
        "end",
        ";",
      ),

    feature: ($) => seq("feature", field("name", $.name), "=", repeat($._member), "end", ";"),

    class: ($) =>
      seq(
        field("kind", choice("agent", "world", "resource")),
        field("name", $.name),
        optional(field("shape", $.shape)),
        "=",
        repeat($._member),
        "end",
        ";",
      ),

    shape: ($) => seq("(", separated($.attribute), ")"),

    attribute: ($) => seq(field("name", $.name), ":", field("value", $._expression)),

    activity: ($) =>
      seq("activity", field("name", $.name), "=", repeat($.action), repeat($.transition), "end", ";"),

    action: ($) => seq(field("body", $.block), optional(field("time", choice("before", "after"))), ";"),

    transition: ($) =>
      seq(
        "transition",
        "(",
        field("from", $.name),
        ",",
        field("to", $.name),
        optional(seq(",", field("condition", $._expression))),
        ")",
        ";",
      ),

    _type: ($) => choice($.type_name, $.type_variable, $.sequence_type, $.dict_type, $.function_type),

    type_name: ($) => choice($.name, "activity"),

    type_variable: (_) => /['’][_\p{L}][_\p{L}\p{M}\p{Nd}]*/,

    sequence_type: ($) =>
      seq(field("element", $._type), field("kind", choice("list", "array", "iterator", "field"))),

    dict_type: ($) => seq("(", field("key", $._type), ",", field("value", $._type), ")", "dict"),

    function_type: ($) => seq("(", $._signature, ")"),

    _signature: ($) => seq(separated(field("parameter", $._type), "*"), arrow(), field("result", $._type)),

    body: ($) => prec.right(seq($._statement, repeat(prec.right(seq(";", $._statement))), optional(";"))),

    _statement: ($) =>
      prec.right(choice($._expression, $.assignment, $.local_definition, $.for, $.for_in, $.while)),

    assignment: ($) =>
      prec.right(
        seq(
          field("left", $._expression),
          field("operator", choice(":=", "::+", "+::", "::-", "-::")),
          field("right", $._expression),
        ),
      ),

    local_definition: ($) => seq("def", $._binding, "end"),

    for: ($) =>
      seq(
        "for",
        field("name", $.name),
        "=",
        field("from", $._expression),
        field("direction", choice("to", "downto")),
        field("to", $._expression),
        $._loop_body,
      ),

    for_in: ($) => seq("for", field("name", $.name), "in", field("elements", $._expression), $._loop_body),

    while: ($) => seq("while", field("condition", $._expression), $._loop_body),

    _loop_body: ($) => seq("do", field("body", $.body), "done"),

    _expression: ($) =>
      choice(
        $.name,
        $._literal,
        $.instance,
        $.list,
        $.array,
        $.parenthesized,
        $.tuple,
        $.block,
        $.unary,
        $.binary,
        $.call,
        $.field_access,
        $.index,
        $.path,
        $.if,
        $.case,
        $.function,
      ),

    _literal: ($) => choice($.integer, $.double, $.string, $.boolean, $.null_literal),

    instance: ($) => seq("^", field("class", $.name)),

    list: ($) => seq("{", optional(separated($._expression)), "}"),

    array: ($) => seq("[|", optional(separated($._expression)), "|]"),

    // `(x::integer)` is parsed as a `::` in brackets; the name on the right makes it a cast.
    parenthesized: ($) => seq("(", $._expression, ")"),

    // SEM has no tuples. They are parsed so that the checker can say so, and suggest a record.
    tuple: ($) => seq("(", $._expression, repeat1(seq(",", $._expression)), ")"),

    block: ($) => seq("[", optional($.body), "]"),

    unary: ($) =>
      choice(
        prec(PREC.not, seq(field("operator", "not"), field("operand", $._expression))),
        prec(PREC.sign, seq(field("operator", "-"), field("operand", $._expression))),
      ),

    binary: ($) => {
      /** @param {RuleOrLiteral} operator @param {RuleOrLiteral} right */
      const operation = (operator, right = $._expression) =>
        seq(field("left", $._expression), field("operator", operator), field("right", right));
      return choice(
        prec.left(PREC.or, operation("or")),
        prec.left(PREC.and, operation("and")),
        prec.left(PREC.compare, operation(choice("=", "<>", "<", "<=", ">", ">="))),
        prec.right(PREC.list, operation(choice("::", "@"))),
        prec.right(PREC.list, operation("::", alias("activity", $.name))),
        prec.left(PREC.sum, operation(choice("+", "-"))),
        prec.left(PREC.product, operation(choice("*", "/", "%"))),
      );
    },

    call: ($) => prec(PREC.postfix, seq(field("function", $._expression), field("arguments", $.arguments))),

    arguments: ($) => seq("(", optional(separated(choice($._expression, $.labelled))), ")"),

    labelled: ($) => seq(field("label", $.name), ":", field("value", $._expression)),

    field_access: ($) => prec(PREC.postfix, seq(field("record", $._expression), ".", field("field", $.name))),

    index: ($) =>
      prec(
        PREC.postfix,
        seq(
          field("list", $._expression),
          ".[",
          field("index", $._expression),
          optional(seq(",", field("row", $._expression))),
          "]",
        ),
      ),

    // Of two names in a row, the first is taken for a class. Only the checker can tell whether it is
    // one, or a member as in `obj->mother->age`.
    path: ($) =>
      prec.right(
        PREC.postfix,
        seq(
          field("object", $._expression),
          arrow(),
          optional(seq(field("class", $.name), arrow())),
          field("member", $.name),
        ),
      ),

    if: ($) =>
      prec.right(
        seq(
          "if",
          field("condition", $._expression),
          "then",
          field("consequence", $._statement),
          optional(seq("else", field("alternative", $._statement))),
        ),
      ),

    // A `;` after the first arm makes it procedural, and then it has an `end`.
    case: ($) =>
      prec.right(
        seq(
          "case",
          field("subject", $._expression),
          "of",
          $.arm,
          choice(optional($._further_arms), seq(";", repeat(seq($.arm, ";")), optional($.arm), "end")),
        ),
      ),

    _further_arms: ($) => prec.right(seq($.arm, optional($._further_arms))),

    arm: ($) => seq("|", field("pattern", choice($.name, $._literal, $.negative)), "=>", field("body", $._statement)),

    negative: ($) => seq("-", choice($.integer, $.double)),

    function: ($) =>
      seq("fun", choice(seq("(", ")"), separated($.parameter)), arrow(), field("body", $.body)),

    parameter: ($) => seq(field("name", $.name), annotation($)),

    // The names that the scanner leaves: those with a character beyond ASCII.
    name: (_) =>
      new RustRegex(
        String.raw`([_A-Za-z][_A-Za-z0-9]*[[\p{L}\p{M}\p{Nd}]--[A-Za-z0-9]]|[\p{L}--[A-Za-z]])[_\p{L}\p{M}\p{Nd}]*`,
      ),

    _word: (_) => /[_A-Za-z][_A-Za-z0-9]*/,

    integer: (_) => /[0-9]+/,

    double: (_) => /[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)/,

    string: (_) => /"([^"\\\r\n]|\\[^\r\n])*"/,

    boolean: (_) => choice("true", "false"),

    null_literal: (_) => "null",

    comment: (_) => /--[^\r\n]*/,
  },
});
