/**
 * @file SEAL, in the spelling of Marco Tinacci's paper and in that of his thesis
 * @license MIT OR Apache-2.0
 */

const PREC = {
  quantifier: 0,
  conditional: 1,
  or: 2,
  and: 3,
  not: 4,
  sum: 5,
  product: 6,
  sign: 7,
  bracket: 8,
};

const separated = (item, separator) => seq(item, repeat(seq(separator, item)));

const binary = (level, operand, operator) =>
  prec.left(level, seq(field('left', operand), field('operator', operator), field('right', operand)));

module.exports = grammar({
  name: 'seal',

  word: $ => $.identifier,

  extras: $ => [
    /[\t-\r\x1a \u0085\u00a0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/,
    $.comment,
  ],

  // What `>`, `;`, `E`, `count`, `sum` and `delta` mean depends on the text after them; see
  // src/scanner.c.
  externals: $ => [
    $._weight_end,
    $._rule_end,
    $._exists_letter,
    $._count_word,
    $._sum_word,
    $._delta_word,
    '>',
    $._recovering,
  ],

  rules: {
    source_file: $ => repeat(choice(
      $.actions,
      $.constant,
      $.formula,
      $.module,
      $.reward,
      $.target,
      $.environment,
      $.view,
      $.ranges,
    )),

    constant: $ => seq(
      'const',
      field('type', $.type),
      field('name', $.identifier),
      '=',
      field('value', $._expression),
      ';',
    ),

    formula: $ => seq('formula', field('name', $.identifier), '=', field('value', $._expression), ';'),

    reward: $ => seq('reward', field('name', $.identifier), '{', repeat($.reward_item), '}'),

    reward_item: $ => seq(
      optional(seq('[', field('action', $.identifier), ']')),
      field('condition', $._expression),
      ':',
      field('value', $._expression),
      ';',
    ),

    view: $ => seq('view', field('path', $.string), '{', repeat($.view_setting), '}'),

    view_setting: $ => seq(
      field('module', $.identifier),
      optional(seq('[', field('number', $._expression), ']')),
      '.',
      field('variable', $.identifier),
      '=',
      field('value', $._expression),
      ';',
    ),

    actions: $ => seq('actions', '{', repeat($._action), '}'),

    _action: $ => seq(field('action', $.identifier), optional(',')),

    // The checker asks for variables, rules and targets in this order, with a better message.
    module: $ => seq(
      optional('subject'),
      'module',
      field('name', $.identifier),
      '{',
      repeat(choice($.variable, $.rule, $.target)),
      '}',
    ),

    variable: $ => seq(
      field('type', $.type),
      field('name', $.identifier),
      '=',
      field('value', $._expression),
      ';',
    ),

    type: _ => choice('int', 'float', 'bool'),

    rule: $ => seq(
      field('condition', $._expression),
      '[',
      field('action', $.identifier),
      ']',
      repeat1($.group),
      alias($._rule_end, ';'),
      optional(','),
    ),

    group: $ => seq(choice('=>', '⇒'), separated($.branch, choice('#', '⊕'))),

    branch: $ => seq(
      '<',
      field('weight', $._number),
      optional(seq(',', field('guard', $._expression))),
      alias($._weight_end, '>'),
      separated($._update, choice(',', ';')),
      optional(';'),
    ),

    _update: $ => choice($.noaction, $.assignment, $.addition, $.removal),

    noaction: _ => 'noaction',

    assignment: $ => seq(
      field('left', choice($.identifier, $.member)),
      '=',
      field('right', $._expression),
    ),

    addition: $ => seq('env', '.', 'add', field('system', $._system)),

    removal: $ => seq('env', '.', 'remove', $.binder, field('body', $._expression)),

    // The checker says which kinds take `while` and which take a bound, with a better message.
    target: $ => seq(
      'target',
      choice(
        seq(field('kind', choice('never', 'always', 'reach')), field('condition', $._expression)),
        seq(
          field('kind', 'expect'),
          field('reward', $.identifier),
          optional(seq('until', field('condition', $._expression))),
        ),
      ),
      optional(seq('while', field('safe', $._expression))),
      optional(choice(seq('within', field('steps', $._number)), 'unbounded')),
      optional(seq('against', 'environment')),
      optional($.requirement),
      optional(';'),
    ),

    requirement: $ => seq(
      'require',
      field('extreme', choice('min', 'max')),
      field('operator', choice('<', '<=', '≤', '>', '>=', '≥')),
      field('threshold', $._number),
    ),

    environment: $ => seq(
      'environment',
      choice(seq('is', 'empty'), field('system', $._system)),
      optional(';'),
    ),

    _system: $ => choice($._joined, $.copies),

    _joined: $ => choice($._part, $.composition),

    copies: $ => seq(
      field('operator', $.parallel),
      field('index', $.identifier),
      'in',
      field('first', $._number),
      '..',
      field('last', $._number),
      ':',
      field('body', choice($._part, $.copies)),
    ),

    _part: $ => choice($.instance, $.parenthesized_system),

    composition: $ => seq(
      field('left', $._joined),
      field('operator', $.parallel),
      field('right', $._part),
    ),

    parallel: $ => choice(
      seq('|{', repeat($._action), '}|'),
      seq('||', choice('{', alias(/_\s*\{/, '_{')), repeat($._action), '}'),
      '||',
    ),

    instance: $ => seq(
      field('module', choice($.identifier, alias('is', $.identifier))),
      optional($.arguments),
    ),

    arguments: $ => seq('(', optional(separated($._expression, ',')), ')'),

    parenthesized_system: $ => seq('(', $._system, ')'),

    ranges: $ => seq('ranges', '{', repeat(seq($.range, optional(choice(',', ';')))), '}'),

    range: $ => choice(
      seq($._ranged, '[', $._ends, ']', optional($._delta)),
      seq($._ranged, '(', $._ends, optional(seq(',', field('delta', $._expression))), ')'),
    ),

    _ranged: $ => seq(
      field('module', $.identifier),
      '.',
      field('variable', $.identifier),
      'in',
    ),

    _delta: $ => seq(alias($._delta_word, 'delta'), '=', field('delta', $._number)),

    _ends: $ => seq(field('low', $._expression), ',', field('high', $._expression)),

    _expression: $ => choice(
      $.conditional,
      $.disjunction,
      $.conjunction,
      $.negation,
      $.quantifier,
      alias($._open_aggregate, $.aggregate),
      $.comparison,
      $._number,
    ),

    conditional: $ => prec.right(PREC.conditional, seq(
      field('condition', $._expression),
      '?',
      field('then', $._expression),
      ':',
      field('otherwise', $._expression),
    )),

    disjunction: $ => binary(PREC.or, $._expression, choice('or', '∨')),

    conjunction: $ => binary(PREC.and, $._expression, choice('and', '∧')),

    negation: $ => prec(PREC.not, seq(choice('not', '¬', '!'), field('operand', $._expression))),

    // A bracket is the whole body, unless an operator that cannot follow a quantifier comes next.
    quantifier: $ => choice(
      prec(PREC.bracket, seq($._quantified, field('body', $.parenthesized))),
      prec.right(PREC.quantifier, seq($._quantified, field('body', $._expression))),
    ),

    _quantified: $ => seq(
      field('kind', choice('exists', '∃', alias($._exists_letter, 'E'), 'forall', '∀')),
      $.binder,
    ),

    // In the first form the checker swaps the names if only the first is a module.
    binder: $ => choice(
      seq(
        field('name', $.identifier),
        ':',
        field('module', $.identifier),
        choice(seq('such', 'that'), '.'),
      ),
      seq(field('module', $.identifier), field('name', $.identifier), ':'),
    ),

    // With its body in brackets it is an operand like any other, as in `count … (c) >= 2`.
    aggregate: $ => prec(PREC.bracket, seq($._aggregated, field('body', $.parenthesized))),

    _open_aggregate: $ => prec.right(PREC.quantifier, seq($._aggregated, field('body', $._expression))),

    _aggregated: $ => choice(
      seq(field('kind', alias($._count_word, 'count')), $.binder),
      seq(field('kind', alias($._sum_word, 'sum')), alias($._sum_binder, $.binder)),
    ),

    _sum_binder: $ => seq(field('name', $.identifier), ':', field('module', $.identifier), 'of'),

    call: $ => prec(PREC.bracket, seq(field('function', $.identifier), $.arguments)),

    comparison: $ => seq(
      field('left', $._number),
      field('operator', choice('==', '=', '!=', '≠', '<', '<=', '≤', '>', '>=', '≥')),
      field('right', $._number),
    ),

    _number: $ => choice(
      $.sum,
      $.product,
      $.negative,
      $.number,
      $.boolean,
      $.identifier,
      $.member,
      $.parenthesized,
      $.call,
      $.aggregate,
    ),

    sum: $ => binary(PREC.sum, $._number, choice('+', '-')),

    product: $ => binary(PREC.product, $._number, choice('*', '/', '%')),

    negative: $ => prec(PREC.sign, seq('-', field('operand', $._number))),

    member: $ => seq(
      field('owner', choice($.this, $.identifier)),
      '.',
      field('variable', $.identifier),
    ),

    parenthesized: $ => seq('(', $._expression, ')'),

    this: _ => 'this',

    boolean: _ => choice('true', 'false', 'tt', 'ff'),

    number: _ => /[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?/,

    string: _ => /"[^"\r\n]*"/,

    // The ligatures that PDF files make of `fi` and `fl` are left out, so that they are reported.
    identifier: _ => new RustRegex(
      '[\\p{Alphabetic}_--\\uFB01\\uFB02]' +
        '[\\p{Alphabetic}0-9_\\u0300-\\u036F\\u0900-\\u0EFF\\u3099\\u309A--\\uFB01\\uFB02]*',
    ),

    comment: _ => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
