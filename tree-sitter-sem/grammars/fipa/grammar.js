/**
 * FIPA SL and ACL, which are both S-expressions. What a list means depends on its place and on a
 * head in any letter case, so that is left to the checker.
 *
 * Every text has a tree without errors: a mistake is a node of its own, and a list that is left
 * open ends with the text.
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const BLANK =
  '\\t-\\r\\x1a \\u0085\\u00a0\\u1680\\u2000-\\u200f\\u2028\\u2029\\u202f\\u205f\\u2060\\u3000\\ufeff';
const TOKEN_CHARACTER = `[^${BLANK}()"]`;
const WORD = `[^${BLANK}()"0-9#:?\\-]${TOKEN_CHARACTER}*`;
// A quote after a backslash never closes a string, however many backslashes there are.
const OPEN_STRING = '"([^"\\\\]|\\\\+[^\\\\])*';
const NAME = `(${WORD}|${OPEN_STRING}")`;
const OPEN_COMMENT = '\\/\\*([^*]|\\*+[^*/])*';

/** @param {string} source */
const pattern = (source) => new RegExp(source);

/**
 * @param {GrammarSymbols<string>} $
 * @param {RuleOrLiteral} value
 */
const parameter = ($, value) =>
  prec.right(seq(field('name', $.parameter_name), optional(field('value', value))));

/** @param {GrammarSymbols<string>} $ */
const close = ($) => choice(')', $._end_of_text);

module.exports = grammar({
  name: 'fipa',

  extras: () => [pattern(`[${BLANK}]`)],

  externals: ($) => [
    $.byte_string,
    $._byte_variable,
    $._byte_parameter_name,
    $.escaped_string,
    $.misplaced_comment,
    $._end_of_text,
    // Never valid: it tells the scanner that the parser is recovering.
    $._recovering,
    // Never produced: where it is valid, a lone `;` is an operator or a word.
    $._semicolon_allowed,
  ],

  inline: ($) => [$._atom, $._expression, $._value],

  rules: {
    source_file: ($) =>
      repeat(
        choice(
          $.comment,
          $.unclosed_comment,
          $.message,
          $._expression,
          $.parameter_name,
          alias(')', $.stray_bracket),
        ),
      ),

    message: ($) =>
      seq(
        $._message_start,
        alias($._message_parameter, $.parameter),
        repeat(choice(alias($._message_parameter, $.parameter), $._value, $.misplaced_comment)),
        close($),
      ),

    // At the top, a list is a message if a parameter follows its head.
    _message_start: ($) => prec(1, seq('(', field('performative', $.word))),

    _message_parameter: ($) => parameter($, choice($._value, $._semicolon_allowed)),

    _value: ($) => choice($._atom, alias($._value_list, $.list)),

    // Semicolons are words in the values of a message.
    _value_list: ($) =>
      seq(
        '(',
        optional(
          seq(
            choice(field('head', $._value), alias($._message_parameter, $.parameter)),
            repeat(choice($._value, alias($._message_parameter, $.parameter))),
          ),
        ),
        close($),
      ),

    _expression: ($) => choice($._atom, $.list),

    list: ($) =>
      seq(
        '(',
        optional(
          seq(
            choice(
              field('head', $._expression),
              $.parameter,
              $.misplaced_comment,
              $._semicolon_allowed,
            ),
            repeat(choice($._expression, $.parameter, $.misplaced_comment)),
          ),
        ),
        close($),
      ),

    parameter: ($) => parameter($, $._expression),

    _atom: ($) =>
      choice(
        $.number,
        $.date,
        $.word,
        $.variable,
        $.string,
        $.byte_string,
        $.escaped_string,
        $.unclosed_string,
        $.malformed,
        alias($._byte_variable, $.variable),
      ),

    parameter_name: ($) => choice($._parameter_name, $._byte_parameter_name),

    comment: () =>
      token(prec(1, choice(/[;#][^\r\n]*/, pattern(`${OPEN_COMMENT}\\*+\\/`)))),

    unclosed_comment: () => token(prec(1, pattern(`${OPEN_COMMENT}\\**`))),

    // Of tokens that match the same text, the first one wins.
    number: () =>
      token(
        seq(
          optional(/[+-]/),
          choice(
            /([0-9]+|0[xX][0-9a-fA-F]+)[lL]?/,
            /([0-9]+\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?[fF]?/,
            /[0-9]+[eE][+-]?[0-9]+[fF]?/,
          ),
        ),
      ),

    date: () => /[+-]?[0-9]{8}T[0-9]{9}[a-zA-Z]?/,

    word: () => pattern(WORD),

    variable: () => pattern(`\\?${NAME}`),

    _parameter_name: () => pattern(`:${NAME}`),

    string: () => pattern(`${OPEN_STRING}"`),

    unclosed_string: () => pattern(`${OPEN_STRING}\\\\*`),

    malformed: () => pattern(`${TOKEN_CHARACTER}+`),
  },
});
