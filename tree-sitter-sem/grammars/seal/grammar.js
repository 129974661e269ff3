/**
 * @file SEAL, in the spelling of Marco Tinacci's paper and in that of his thesis
 * @license MIT OR Apache-2.0
 */

const PREC = { quantifier: 0, or: 1, and: 2, not: 3, sum: 4, product: 5, sign: 6, bracket: 7 };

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

  // What `>`, `;`, `E` and `delta` mean depends on the text after them; see src/scanner.c.
  externals: $ => [$._weight_end, $._rule_end, $._exists_letter, $._delta_word, '>', $._recovering],

  rules: {
    source_file: $ => repeat(choice($.actions, $.module, $.target, $.environment, $.ranges)),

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

    target: $ => seq(
      'target',
      field('kind', choice('never', 'always', 'reach')),
      field('condition', $._expression),
      optional(choice(seq('within', field('steps', $.number)), 'unbounded')),
      optional(';'),
    ),

    environment: $ => seq(
      'environment',
      choice(seq('is', 'empty'), field('system', $._system)),
      optional(';'),
    ),

    _system: $ => choice($._part, $.composition),

    _part: $ => choice($.instance, $.parenthesized_system),

    composition: $ => seq(
      field('left', $._system),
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
      seq($._ranged, '(', $._ends, optional(seq(',', field('delta', $.limit))), ')'),
    ),

    _ranged: $ => seq(
      field('module', $.identifier),
      '.',
      field('variable', $.identifier),
      'in',
    ),

    _delta: $ => seq(alias($._delta_word, 'delta'), '=', field('delta', $.limit)),

    _ends: $ => seq(field('low', $.limit), ',', field('high', $.limit)),

    limit: $ => seq(optional('-'), $.number),

    _expression: $ => choice(
      $.disjunction,
      $.conjunction,
      $.negation,
      $.quantifier,
      $.comparison,
      $._number,
    ),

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
    ),

    sum: $ => binary(PREC.sum, $._number, choice('+', '-')),

    product: $ => binary(PREC.product, $._number, choice('*', '/')),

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

    // The ligatures that PDF files make of `fi` and `fl` are left out, so that they are reported.
    identifier: _ => new RustRegex(
      '[\\p{Alphabetic}_--\\uFB01\\uFB02]' +
        '[\\p{Alphabetic}0-9_\\u0300-\\u036F\\u0900-\\u0EFF\\u3099\\u309A--\\uFB01\\uFB02]*',
    ),

    comment: _ => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
