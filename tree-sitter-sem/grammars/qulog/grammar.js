/**
 * QuLog: a typed logic language with relations, functions and actions.
 *
 * A call can be a value, a condition or an action, and only the declarations tell which. So
 * conditions and actions both include expressions, and the grammar stays LR(1).
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const PREC = { sum: 1, product: 2, power: 3, prefix: 4, thread: 5, host: 6, call: 7 };

const TESTS = ['=', '\\=', '=@', '<', '=<', '>', '>=', '@<', '@=<', '@>', '@>='];
const SUMS = ['+', '-', '/\\', '\\/'];
const PRODUCTS = ['*', '/', '//', '<<', '>>'];
const JOINS = ['<>', '++'];

const DECLARATION_KINDS = [
  'rel', 'mrel', 'dyn', 'fun', 'mfun', 'act',
  'tel', 'tel_start', 'tel_atomic', 'tel_percept', 'tel_action',
];

// Spellings from before QuLog 1.0. They are read so that each can get one error with a fix.
const OLD = { percept: 'percept', orWhile: 'while' };
const BLANK =
  /[\s\u001a\u0085\u00a0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/;

/** @type {(rule: RuleOrLiteral, separator: RuleOrLiteral) => Rule} */
const separated = (rule, separator) => seq(rule, repeat(seq(separator, rule)));

/** @type {(rule: RuleOrLiteral) => Rule} */
const commas = (rule) => separated(rule, ',');

/** @type {(operand: RuleOrLiteral) => Rule} */
const testOf = (operand) =>
  seq(field('left', operand), field('operator', choice(...TESTS, 'in')), field('right', operand));

/** @type {($: GrammarSymbols<string>) => Rule} */
const guard = ($) => optional(seq('::', field('guard', $._conditions)));

/** @type {($: GrammarSymbols<string>) => Rule} */
const documented = ($) =>
  optional(choice('.', seq(optional('.'), field('documentation', $.string), optional('.'))));

/** @type {($: GrammarSymbols<string>, body: RuleOrLiteral) => Rule} */
const selecting = ($, body) => {
  const count = seq(field('count', $._operand), 'of');
  const shown = seq(commas($._expression), '::');
  return seq(choice(count, shown, seq(count, shown)), field('body', body));
};

module.exports = grammar({
  name: 'qulog',

  // `_never` is valid everywhere and never given: it has the scanner look for the start of an
  // item in every state, so that an unfinished item cannot swallow the next.
  // The scanner never gives `@` either. Whether that is valid tells it if an operand has just ended.
  externals: ($) => [$._item_break, $._never, $.symbol, '@'],

  extras: ($) => [BLANK, $.comment, $._never],

  word: ($) => $.identifier,

  inline: ($) => [$._name],

  rules: {
    source_file: ($) => separated(optional($._item), $._item_break),

    _item: ($) =>
      choice(
        $.type_definition,
        $.declaration,
        $.global,
        $.directive,
        $.relation_rule,
        $.function_rule,
        $.action_rule,
        $.procedure,
        $.query,
      ),

    // Declarations

    type_definition: ($) =>
      seq(
        'def',
        field('name', $._name),
        optional(field('parameters', $.parameters)),
        choice(seq('::=', $._members), seq('==', field('body', $._type))),
        documented($),
      ),

    _members: ($) => choice(field('body', choice($.enumeration, $.range)), seq('(', $._members, ')')),

    enumeration: ($) =>
      separated(
        choice($._name, $.symbol, $.string, $.integer, $.float, $.negative, $.signature),
        '|',
      ),

    range: ($) => {
      const bound = choice($.integer, $.negative);
      const high = field('high', bound);
      return seq(field('low', bound), '..', choice(high, seq('(', high, ')')));
    },

    negative: ($) => seq('-', choice($.integer, $.float)),

    declaration: ($) =>
      seq(field('kind', choice(...DECLARATION_KINDS, OLD.percept)), commas($.signature), documented($)),

    signature: ($) =>
      seq(
        field('name', choice($._name, $.symbol)),
        field('parameters', $.parameters),
        optional(seq('->', field('result', $._type))),
      ),

    parameters: ($) => seq(token.immediate('('), optional(commas($.parameter)), ')'),

    parameter: ($) =>
      seq(
        optional(seq(field('name', $.variable), ':')),
        field('type', $._type),
        optional(seq('default', field('default', $._expression))),
      ),

    global: ($) =>
      seq(
        field('type', choice('int', 'num')),
        field('name', $._name),
        ':=',
        field('value', $._expression),
        documented($),
      ),

    directive: ($) => seq('?-', field('body', $._expression), optional('.')),

    // Types

    _type: ($) => choice($._plain_type, $.union_type, $.moded_type, $.function_type),

    _plain_type: ($) => choice($.named_type, $.variable, $.tuple_type, $.code_type),

    named_type: ($) => seq(field('name', $._name), optional(field('parameters', $.parameters))),

    tuple_type: ($) => seq('(', commas($._type), ')'),

    union_type: ($) => seq($._plain_type, repeat1(seq('||', $._plain_type))),

    moded_type: ($) => seq(field('mode', choice('!', '?', '??')), field('type', $._type)),

    function_type: ($) =>
      seq('fun', field('parameters', $.parameters), '->', field('result', $._type)),

    code_type: ($) =>
      seq(field('kind', choice('rel', 'act', 'dyn', 'tel')), field('parameters', $.parameters)),

    // Rules

    _head: ($) => field('head', alias($._head_call, $.call)),

    _head_call: ($) =>
      seq(
        field('callee', choice($._name, alias($._head_call, $.call))),
        field('arguments', $.arguments),
      ),

    relation_rule: ($) =>
      seq($._head, guard($), optional(seq('<=', field('body', $._conditions))), optional('.')),

    function_rule: ($) => seq($._head, guard($), '->', field('body', $._expression), optional('.')),

    action_rule: ($) => seq($._head, guard($), '~>', field('body', $._actions), optional('.')),

    // What follows the `%` of a `% ?? QUERY` comment, or is given to `--query`.
    query: ($) =>
      seq(
        '??',
        field('body', choice($.selection, $._conditions, $._action_form, $.sequence)),
        optional('.'),
      ),

    selection: ($) => selecting($, $._conditions),

    // TeleoR

    procedure: ($) => seq($._head, '{', repeat($.reaction), '}', optional('.')),

    reaction: ($) =>
      seq(
        field('guard', $._conditions),
        optional(field('hold', $.hold)),
        choice(
          seq('~>', field('response', $.response), optional(seq('++', field('body', $._actions)))),
          seq('~+>', field('body', $._actions)),
        ),
      ),

    hold: ($) =>
      seq(
        field('kind', choice('or_while', 'commit_while', OLD.orWhile)),
        optional(field('guard', $._conditions)),
        optional(seq('min_time', field('time', $._expression))),
      ),

    response: ($) => prec.right(commas($._operand)),

    // Conditions

    _conditions: ($) => choice($._condition, $.conjunction),

    conjunction: ($) => seq($._condition, repeat1(seq('&', $._condition))),

    _condition: ($) =>
      choice($._expression, $.test, $.prefixed, $.exists, $.forall, $.split, $.remote_query),

    test: ($) => testOf($._expression),

    prefixed: ($) => seq(field('operator', choice('not', 'once')), field('body', $._condition)),

    exists: ($) => seq('exists', field('variables', $.variables), field('body', $._condition)),

    forall: ($) =>
      seq(
        'forall',
        optional(field('variables', $.variables)),
        '(',
        field('guard', $._conditions),
        '=>',
        field('body', $._conditions),
        ')',
      ),

    variables: ($) => choice(commas($.variable), seq('(', commas($.variable), ')')),

    split: ($) =>
      seq(
        field('left', $._expression),
        '=?',
        separated($.part, field('operator', choice('<>?', '++?', ...JOINS))),
      ),

    part: ($) =>
      prec.right(seq(field('value', $._operand), optional(seq('::', field('guard', $._part_guard))))),

    // One condition without `<>` and `++`, which start the next part.
    _part_guard: ($) =>
      prec.right(
        choice($._operand, alias($._part_test, $.test), alias($._part_prefixed, $.prefixed)),
      ),

    _part_test: ($) => prec.right(testOf($._operand)),

    _part_prefixed: ($) =>
      seq(field('operator', choice('not', 'once')), field('body', $._part_guard)),

    remote_query: ($) => seq(field('body', $._expression), 'query_at', field('agent', $._expression)),

    // Actions

    _actions: ($) => choice($._action, $.sequence),

    sequence: ($) => seq($._action, repeat1(seq(';', $._action))),

    _action: ($) => choice($._expression, $._action_form),

    _action_form: ($) =>
      choice(
        $.query_action,
        $.forall_action,
        $.case,
        $.try,
        $.wait,
        $.wait_case,
        $.repeat,
        $.send,
        $.message_pattern,
        $.receive,
        $.atomic_action,
        $.assignment,
      ),

    query_action: ($) => seq('?', '(', field('body', $._conditions), ')'),

    forall_action: ($) =>
      seq(
        'forall',
        optional(field('variables', $.variables)),
        '{',
        field('guard', $._conditions),
        '~>',
        optional(seq('exists', field('locals', $.variables))),
        field('body', $._actions),
        '}',
      ),

    case: ($) => seq('case', '{', repeat1($.alternative), '}'),

    alternative: ($) => seq(field('guard', $._conditions), '~>', field('body', $._actions)),

    try: ($) => seq('try', field('body', $._action), 'except', '{', repeat1($.handler), '}'),

    handler: ($) => seq(field('pattern', $._expression), guard($), '~>', field('body', $._actions)),

    wait: ($) => seq('wait', '(', field('body', $._conditions), ')'),

    wait_case: ($) => seq('wait_case', '{', repeat1($.alternative), optional($.timeout), '}'),

    timeout: ($) => seq('timeout', field('time', $._expression), '~>', field('body', $._actions)),

    repeat: ($) =>
      prec.right(
        seq('repeat', field('body', $._action), optional(seq('until', field('guard', $._conditions)))),
      ),

    send: ($) =>
      seq(
        field('left', $._expression),
        field('operator', choice('to', 'to_thread')),
        field('right', $._expression),
      ),

    message_pattern: ($) =>
      seq(
        field('left', $._expression),
        field('operator', choice('from', 'from_thread')),
        field('right', $._expression),
        guard($),
      ),

    receive: ($) => seq('receive', '{', repeat1($.reception), optional($.timeout), '}'),

    reception: ($) => seq(field('pattern', $.message_pattern), '~>', field('body', $._actions)),

    atomic_action: ($) => seq('atomic_action', field('body', $._action)),

    assignment: ($) =>
      seq(
        field('left', $._expression),
        field('operator', choice(':=', '+:=', '-:=')),
        field('right', $._expression),
      ),

    // Expressions

    _expression: ($) => prec.right(choice($._operand, $.concatenation)),

    concatenation: ($) => prec.right(seq($._operand, repeat1($._joined))),

    _joined: ($) => prec.right(seq(field('operator', choice(...JOINS)), $._operand)),

    _operand: ($) =>
      choice(
        $._name,
        $.symbol,
        $.variable,
        $.integer,
        $.float,
        $.string,
        $.call,
        $.type_test,
        $.list,
        $.list_comprehension,
        $.braces,
        $.set_comprehension,
        $.parenthesized,
        $.tuple,
        $.unary_expression,
        $.binary_expression,
      ),

    call: ($) => prec(PREC.call, seq(field('callee', $._operand), field('arguments', $.arguments))),

    arguments: ($) => seq(token.immediate('('), optional(commas($._argument)), ')'),

    _argument: ($) => choice($._expression, $.test, $.operator),

    operator: (_) => choice(...TESTS, ...SUMS, ...PRODUCTS, ...JOINS, '**', '#'),

    type_test: ($) =>
      prec(
        PREC.call,
        seq(
          field('operator', choice('type', 'isa')),
          token.immediate('('),
          field('value', $._expression),
          ',',
          field('type', $._type),
          ')',
        ),
      ),

    list: ($) => seq('[', optional(seq($._argument, optional($._elements))), ']'),

    _elements: ($) => {
      const tail = field('tail', $.tail);
      const more = repeat1(seq(',', $._argument));
      return choice(more, tail, seq(more, tail));
    },

    tail: ($) => choice(seq('|', $._expression), seq(',', '..', optional($._expression))),

    list_comprehension: ($) =>
      seq('[', field('value', $._expression), '::', field('guard', $._conditions), ']'),

    // A set or a group of actions: `{}` and `{f()}` can be either.
    braces: ($) => seq('{', optional(choice(commas($._expression), $._action_form, $.sequence)), '}'),

    set_comprehension: ($) =>
      seq('{', field('value', $._expression), '::', field('guard', $._conditions), '}'),

    parenthesized: ($) => seq('(', field('body', choice($._conditions, $.selection, $.operator)), ')'),

    tuple: ($) => seq('(', optional(seq($._expression, repeat1(seq(',', $._expression)))), ')'),

    unary_expression: ($) =>
      prec(PREC.prefix, seq(field('operator', choice('-', '#', '$')), field('value', $._operand))),

    binary_expression: ($) => {
      /** @type {(level: number, operator: RuleOrLiteral) => Rule} */
      const binary = (level, operator) =>
        prec.left(
          level,
          seq(field('left', $._operand), field('operator', operator), field('right', $._operand)),
        );
      return choice(
        binary(PREC.host, '@'),
        binary(PREC.thread, ':'),
        binary(PREC.power, '**'),
        binary(PREC.product, choice(...PRODUCTS, 'mod', 'inter')),
        binary(PREC.sum, choice(...SUMS, 'union', 'diff')),
      );
    },

    // Tokens

    _name: ($) =>
      choice(
        $.identifier,
        $.quoted_atom,
        alias(choice('type', 'isa', OLD.percept, OLD.orWhile), $.identifier),
      ),

    identifier: (_) => /[\p{Ll}\p{Lo}][\p{L}\p{M}0-9_]*/,

    variable: (_) => /[\p{Lu}_][\p{L}\p{M}0-9_]*/,

    quoted_atom: (_) => /'([^'\\\r\n]|\\[^\r\n]|'')*'/,

    string: (_) => /"([^"\\]|\\(.|\r|\n))*"/,

    integer: (_) =>
      token(
        choice(
          /[0-9]+/,
          /0x[0-9a-fA-F]+/,
          /0o[0-7]+/,
          /0b[01]+/,
          /[1-9][0-9]?'[0-9a-zA-Z]+/,
          /0'([^\\'\r\n]|''?|\\x[0-9a-fA-F]{2}|\\[^\r\n])/,
        ),
      ),

    float: (_) => /[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)/,

    comment: (_) => token(choice(/%[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
