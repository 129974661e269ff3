//! The rules of PRISM's parser and type checker that Storm does not enforce, checked on an export.

use std::collections::HashMap;

/// An expression's type, and for an int the greatest size that it can have.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Kind {
    Bool,
    Int(f64),
    Double,
}

const LARGEST_INT: f64 = i32::MAX as f64;

struct Checker<'a> {
    tokens: Vec<&'a str>,
    next: usize,
    variables: HashMap<&'a str, Kind>,
}

/// Panics unless PRISM would read the text, and no int in it can pass 32 bits.
pub fn check(text: &str) {
    let code: String = text
        .lines()
        .filter(|line| !line.starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect();
    let tokens = tokens(&code);
    for word in &tokens {
        let bare = word.trim_start_matches(['P', 'R']);
        assert!(
            !["minmin", "minmax", "maxmin", "maxmax"].contains(&bare),
            "`{word}` is a keyword\n{text}"
        );
    }
    let mut checker = Checker {
        tokens,
        next: 0,
        variables: HashMap::new(),
    };
    checker.declare_variables();
    while let Some(token) = checker.take() {
        let problem = match token {
            "'" => checker.assignment(),
            // A guard follows a label, a weight an arrow or the `+` between updates, and a reward a colon.
            "]" | "->" | "=" | "+" | ":" | ";" if checker.starts_expression() => {
                checker.expression().err()
            }
            _ => None,
        };
        assert!(
            problem.is_none(),
            "{problem:?} before token {}\n{text}",
            checker.next
        );
    }
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let Some(first) = text.chars().next() else {
            return tokens;
        };
        let bytes = text.as_bytes();
        let in_number = |at: usize| match bytes[at] {
            b'.' => bytes[at + 1] != b'.' && bytes[at - 1] != b'.',
            b'-' => bytes[at - 1] == b'e',
            byte => byte.is_ascii_digit() || byte == b'e',
        };
        let length = if first.is_ascii_digit() {
            (1..).find(|at| !in_number(*at)).unwrap()
        } else if first.is_ascii_alphabetic() || first == '_' || first == '"' {
            1 + text[1..]
                .find(|next: char| !next.is_ascii_alphanumeric() && !"_\"".contains(next))
                .unwrap()
        } else {
            1 + usize::from(
                ["->", "<=", ">=", "!=", ".."]
                    .iter()
                    .any(|pair| text.starts_with(pair)),
            )
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

impl<'a> Checker<'a> {
    fn declare_variables(&mut self) {
        for start in 0..self.tokens.len() {
            match self.tokens[start..] {
                [name, ":", "bool", ..] => _ = self.variables.insert(name, Kind::Bool),
                [name, ":", "[", ref rest @ ..] => {
                    let range =
                        rest[..rest.iter().position(|token| *token == "]").unwrap()].concat();
                    let (low, high) = range.split_once("..").unwrap();
                    let [low, high] =
                        [low, high].map(|end| end.parse::<i32>().expect("a range has 32 bits"));
                    assert!(
                        low < high,
                        "the range of `{name}` needs two different bounds"
                    );
                    self.variables.insert(
                        name,
                        Kind::Int(f64::from(low).abs().max(f64::from(high).abs())),
                    );
                }
                _ => {}
            }
        }
    }

    fn peek(&self, distance: usize) -> &'a str {
        self.tokens.get(self.next + distance).copied().unwrap_or("")
    }

    fn take(&mut self) -> Option<&'a str> {
        self.next += 1;
        self.tokens.get(self.next - 1).copied()
    }

    fn starts_expression(&self) -> bool {
        let first = self.peek(0);
        let is_declaration = self.peek(1) == ":" && ["[", "bool"].contains(&self.peek(2));
        let is_operand = self.variables.contains_key(first)
            || first.starts_with(|one: char| one.is_ascii_digit());
        !is_declaration
            && self.peek(2) != "'"
            && (is_operand || ["(", "!", "-", "ceil", "floor", "min", "max"].contains(&first))
    }

    fn assignment(&mut self) -> Option<String> {
        let variable = self.variables[self.tokens[self.next - 2]];
        self.take();
        match (variable, self.expression()) {
            (Kind::Bool, Ok(Kind::Bool)) | (Kind::Int(_), Ok(Kind::Int(_))) => None,
            (_, found) => Some(format!("{variable:?} is given {found:?}")),
        }
    }

    fn expression(&mut self) -> Result<Kind, String> {
        let first = self.level(0)?;
        if self.peek(0) != "?" {
            return Ok(first);
        }
        self.take();
        let then = self.expression()?;
        self.take();
        Ok(wider(then, self.expression()?))
    }

    fn level(&mut self, level: usize) -> Result<Kind, String> {
        const LEVELS: [&[&str]; 4] = [
            &["&", "|"],
            &["=", "!=", "<", "<=", ">", ">="],
            &["+", "-"],
            &["*", "/"],
        ];
        let Some(signs) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut left = self.level(level + 1)?;
        while signs.contains(&self.peek(0)) {
            let sign = self.take().unwrap();
            left = match (left, sign, self.level(level + 1)?) {
                _ if level < 2 => Kind::Bool,
                (Kind::Int(left), "+" | "-", Kind::Int(right)) => int(left + right)?,
                (Kind::Int(left), "*", Kind::Int(right)) => int(left * right)?,
                _ => Kind::Double,
            };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Kind, String> {
        let token = self.take().unwrap();
        match token {
            "-" | "!" => self.operand(),
            "true" | "false" => Ok(Kind::Bool),
            "(" => self.expression().inspect(|_| self.next += 1),
            // What is rounded is bounded by a range or by the export, in ways that the text does not show.
            "floor" | "ceil" => self.operand().map(|_| Kind::Int(1.0)),
            "min" | "max" => {
                self.take();
                let first = self.expression()?;
                self.take();
                self.expression()
                    .map(|second| wider(first, second))
                    .inspect(|_| self.next += 1)
            }
            _ if token.bytes().all(|byte| byte.is_ascii_digit()) => int(token.parse().unwrap()),
            _ if token.parse::<f64>().is_ok_and(f64::is_finite) => Ok(Kind::Double),
            _ => self
                .variables
                .get(token)
                .copied()
                .ok_or(format!("unknown `{token}`")),
        }
    }
}

fn int(size: f64) -> Result<Kind, String> {
    (size <= LARGEST_INT)
        .then_some(Kind::Int(size))
        .ok_or(format!("an int can be {size}"))
}

fn wider(one: Kind, other: Kind) -> Kind {
    match (one, other) {
        (Kind::Int(one), Kind::Int(other)) => Kind::Int(one.max(other)),
        (Kind::Bool, _) => Kind::Bool,
        _ => Kind::Double,
    }
}

#[test]
fn the_checker_refuses_what_prism_would() {
    let model = |range: &str, command: &str| {
        format!("mdp\nmodule m\n x : [{range}] init 0;\n {command};\nendmodule\n")
    };
    check(&model(
        "0..99999",
        "[a] 30000.0*x>1 -> 1/3 : (x'=ceil(x/2)) + 2/3 : true",
    ));
    let faulty = [
        ("0..0", "[a] true -> true"),
        ("0..9", "[minmax] true -> true"),
        ("0..9", "[a] x<3000000000 -> true"),
        ("0..99999", "[a] x*x>1 -> true"),
        ("0..9", "[a] true -> (x'=x*1.0)"),
        ("0..9", "[a] true -> 1/2 : true + 1/10000000000 : true"),
    ];
    for (range, command) in faulty {
        assert!(
            std::panic::catch_unwind(|| check(&model(range, command))).is_err(),
            "{command}"
        );
    }
}
