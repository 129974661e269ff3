//! Random models that are well typed and come to an end.

use simlens_sim::Random;

use super::forms::{ACTIVITY, PRELUDE, STATEMENTS, TYPES, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// A few objects, and forms that may fail.
    Handful,
    /// So many ants on a map in proportion, and only forms that neither fail nor look at them all.
    Crowd(u64),
}

struct Variable {
    name: String,
    letter: char,
    is_mutable: bool,
}

struct Generator {
    random: Random,
    scale: Scale,
    scope: Vec<Variable>,
    /// The functions so far, each with the letters of its parameter and its result.
    functions: Vec<(char, char)>,
    names: usize,
}

pub fn model(seed: u64, scale: Scale) -> String {
    let mut generator = Generator {
        random: Random::new(seed),
        scale,
        scope: Vec::new(),
        functions: Vec::new(),
        names: 0,
    };
    let ants = match scale {
        Scale::Handful => 3,
        Scale::Crowd(ants) => ants,
    };
    let side = (4 * ants).isqrt() + 3;
    let mut model = format!("def ants = {ants} end; def side = {side} end;{PRELUDE}");
    for (place, letters) in [("", "ILRM"), ("agent ant = use body;\n", "IDSLRG")] {
        model += place;
        for ty in letters.chars().map(type_of) {
            let name = generator.declare(ty.letter, true);
            model += &format!("def mutable {name}:{} = {} end;\n", ty.name, ty.leaves[0]);
        }
    }
    for _ in 0..3 {
        model += &generator.function();
    }
    for (name, other) in [("a", "b"), ("b", "a")] {
        let form = ACTIVITY.replace("NAME", name).replace("OTHER", other);
        model += &generator.expand(&form, 3);
    }
    if scale != Scale::Handful {
        for (form, replacement) in [
            (
                "GetAllObjectsOfType(ant, true, true)",
                "Neighbors(ant, 1.5)",
            ),
            ("Kill(RandomElement(", "IsAlive(RandomElement("),
        ] {
            model = model.replace(form, replacement);
        }
    }
    model + "end;\n"
}

fn type_of(letter: char) -> &'static Type {
    TYPES
        .iter()
        .find(|ty| ty.letter == letter)
        .expect("the letter names a type")
}

impl Generator {
    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.random.index(choices.len())]
    }

    fn declare(&mut self, letter: char, is_mutable: bool) -> String {
        self.names += 1;
        self.scope.push(Variable {
            name: format!("v{}", self.names),
            letter,
            is_mutable,
        });
        format!("v{}", self.names)
    }

    fn variable(&mut self, letter: char, must_be_mutable: bool) -> Option<String> {
        let fits = |variable: &&Variable| {
            variable.letter == letter && (variable.is_mutable || !must_be_mutable)
        };
        let names: Vec<_> = self
            .scope
            .iter()
            .filter(fits)
            .map(|variable| variable.name.clone())
            .collect();
        // The innermost are the most interesting.
        (!names.is_empty()).then(|| self.pick(&names[names.len().saturating_sub(2)..]).clone())
    }

    fn function(&mut self) -> String {
        let (parameter, result) = (self.pick(TYPES).letter, self.pick(TYPES).letter);
        let form = format!(
            "def F{} = fun $+{parameter} -> $;; ${result} end;\n",
            self.functions.len()
        );
        let text = self.expand(&form, 3);
        self.functions.push((parameter, result));
        text
    }

    /// `$-I` is as `$+I`, without the name of the type. Both last to the end of the bracket.
    fn expand(&mut self, form: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), form.chars());
        let mut scopes = vec![self.scope.len()];
        while let Some(character) = characters.next() {
            match character {
                '$' => {
                    let mark = characters.next().unwrap();
                    let letter = if "=+-".contains(mark) {
                        characters.next().unwrap()
                    } else {
                        mark
                    };
                    text += &match mark {
                        '=' => self.variable(letter, true).unwrap(),
                        '+' => format!("{}:{}", self.declare(letter, false), type_of(letter).name),
                        '-' => self.declare(letter, false),
                        ';' => self.statement(depth),
                        _ => self.expression(type_of(letter), depth),
                    };
                    continue;
                }
                '(' => scopes.push(self.scope.len()),
                ')' => self.scope.truncate(scopes.pop().unwrap()),
                _ => {}
            }
            text.push(character);
        }
        self.scope.truncate(scopes[0]);
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        match (depth, self.random.index(4)) {
            (0, _) => self.expand("$=I := $I", 0),
            (_, 0) => self.with_local("$;; $;", depth - 1),
            _ => {
                let form = self.pick(STATEMENTS);
                format!("[ {} ]", self.expand(form, depth - 1))
            }
        }
    }

    fn with_local(&mut self, form: &str, depth: usize) -> String {
        let (ty, is_mutable) = (self.pick(TYPES), self.random.index(2) == 0);
        let value = self.expression(ty, depth);
        let name = self.declare(ty.letter, is_mutable);
        let rest = self.expand(form, depth);
        self.scope.pop();
        format!(
            "[ def {}{name}:{} = {value} end; {rest} ]",
            if is_mutable { "mutable " } else { "" },
            ty.name
        )
    }

    fn expression(&mut self, ty: &'static Type, depth: usize) -> String {
        let roll = self.random.index(100);
        let letter = ty.letter;
        if depth == 0 || roll < 20 {
            let variable = self
                .variable(letter, false)
                .filter(|_| self.random.index(3) > 0);
            return variable.unwrap_or_else(|| (*self.pick(ty.leaves)).into());
        }
        let function = self
            .functions
            .iter()
            .rposition(|&(_, result)| result == letter);
        let form = match (roll, function) {
            (20..27, _) => return self.with_local(&format!("$;; ${letter}"), depth - 1),
            (27..32, _) => format!("(if $B then ${letter} else ${letter})"),
            (32..42, Some(function)) => format!("F{function}(${})", self.functions[function].0),
            (99, _) if self.scale == Scale::Handful => (*self.pick(ty.risky)).into(),
            _ => (*self.pick(ty.forms)).into(),
        };
        self.expand(&form, depth - 1)
    }
}
