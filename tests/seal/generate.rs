//! Random small models that use all that can be exported.

use simlens_sim::Random;

const ACTIONS: [&str; 3] = ["go", "min", "rest"];
/// Some are keywords of PRISM, and `Ü` is no letter there.
const MODULES: [&str; 3] = ["F", "mdp", "Ü"];
const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

const DEFINITIONS: &str = "const int TOP = 2; const float TENTH = 1 / (5 * TOP); 
    formula high = n >= TOP - 1 ? f > 0 : b; formula spare = TOP - n;\n";

/// Every module has `int n` in [-1, 2], `float f` in [-0.2, 0.5] by tenths, and `bool b`.
struct Generator {
    random: Random,
    modules: usize,
    /// The names that quantifiers have bound.
    bound: usize,
    /// Whether the environment is copies of one instance.
    is_symmetric: bool,
}

pub fn model(seed: u64) -> String {
    generate(seed, false)
}

pub fn symmetric_model(seed: u64) -> String {
    generate(seed, true)
}

fn generate(seed: u64, is_symmetric: bool) -> String {
    let mut random = Random::new(seed);
    let modules = 1 + random.index(MODULES.len());
    Generator {
        random,
        modules,
        bound: 0,
        is_symmetric,
    }
    .model()
}

impl Generator {
    fn pick<'a>(&mut self, items: &[&'a str]) -> &'a str {
        items[self.random.index(items.len())]
    }

    fn several(
        &mut self,
        most: usize,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        let items: Vec<_> = (0..=self.random.index(most)).map(|_| item(self)).collect();
        items.join(separator)
    }

    fn model(&mut self) -> String {
        let mut text = String::from(DEFINITIONS) + "subject ";
        let mut ranges = String::new();
        for name in &MODULES[..self.modules] {
            let rules = self.several(4, "\n", Self::rule);
            let start = self.pick(&["0", "0.25", "n / 10"]);
            text += &format!(
                "module {name} {{\nint n = 1;\nfloat f = {start};\nbool b = n > 0;\n{rules}\n}}\n"
            );
            ranges += &format!("{name}.n in [-1, TOP], {name}.f in (-0.2, 0.5, TENTH);\n");
        }
        if self.is_symmetric || self.random.index(4) > 0 {
            text += &format!("environment {}\n", self.environment());
        }
        for horizon in ["", "within TOP + 1", "unbounded", "unbounded"] {
            let kind = self.pick(&["reach", "never", "always"]);
            let has_while = kind == "reach" && self.random.index(2) == 0;
            let safe = has_while.then(|| format!("while n == 1 or {}", self.condition(1)));
            text += &format!(
                "target {kind} {} {} {horizon}\n",
                self.target(kind),
                safe.unwrap_or_default()
            );
        }
        let items = self.several(3, " ", |this| {
            let action = this.pick(&["", "", "[go]", "[min]"]);
            format!(
                "{action} {} : {};",
                this.condition(0),
                this.pick(&["1", "0.5", "spare", "f * f"])
            )
        });
        let goal = self.pick(&["n != 1", "n == 0 or not b", "f != 0.1 and n < 2"]);
        let summed = self.pick(&["steps", "F"]);
        text += &format!("actions {{ go, min, rest }} reward F {{ {items} }}\n");
        text += &format!("target expect F within 4 target expect {summed} until {goal}\n");
        text + &format!("ranges {{ {ranges} }}\n")
    }

    /// A condition that the initial state does not decide.
    fn target(&mut self, kind: &str) -> String {
        let moved = self.pick(&["n == 2", "n == 0", "n < 1", "not b", "f > 0.3", "f < 0"]);
        let condition = format!("({moved} and {})", self.condition(1));
        if kind == "always" {
            format!("not {condition}")
        } else {
            condition
        }
    }

    fn environment(&mut self) -> String {
        let instance = |this: &mut Self| {
            let name = this.pick(&MODULES[..this.modules]);
            format!("{name}{}", this.pick(&["", "(0)", "(2, 0.11)"]))
        };
        let first = instance(self);
        if self.is_symmetric || self.random.index(4) == 0 {
            let name = self.pick(&MODULES[..self.modules]);
            let [operator, second] = [(); 2].map(|()| self.pick(&["||", "|{}|", "|{go}|"]));
            return match (self.is_symmetric, self.random.index(3)) {
                (false, _) => format!("{operator} i in 1..TOP : {name}(i - 1)"),
                (true, 0) => format!("{operator} i in 0..TOP : {first}"),
                (true, 1) => format!("{first} {operator} {first} {second} {first}"),
                (true, _) => format!("{operator} i in 1..TOP : {first}"),
            };
        }
        match self.pick(&["", "||", "|{}|", "|{go}|", "||_{go, min}"]) {
            "" => first,
            operator => format!("{first} {operator} {}", instance(self)),
        }
    }

    fn rule(&mut self) -> String {
        let condition = if self.random.index(3) == 0 {
            "n != 0".into()
        } else {
            self.condition(2)
        };
        let action = self.pick(&ACTIONS);
        let groups = self.several(2, " => ", |this| this.several(3, " # ", Self::branch));
        format!("{condition} [{action}] => {groups};")
    }

    /// Its guard keeps its updates in range, and away from dividing by zero.
    fn branch(&mut self) -> String {
        let weight = self.pick(&[
            "1",
            "2",
            "7",
            "0.3",
            "0",
            "n + 1",
            "f * f",
            "1 / (n + 2)",
            "spare",
            "1 - TENTH * n",
        ]);
        let (guard, updates) = match self.random.index(9) {
            0 => ("true".into(), "noaction".into()),
            1 => (self.condition(1), format!("b = {}", self.condition(1))),
            2 => ("n < 2".into(), "n = n + 1".into()),
            3 => ("n > -1".into(), "n = n + 4; n = n - 5; b = n == 0".into()),
            4 => ("f + 0.1 <= 0.5".into(), "f = f + 0.1".into()),
            5 => ("n != 0".into(), "f = 0.15 / n, b = f * 10 == n".into()),
            6 => ("true".into(), "f = f * 7 / 10, this.f = 0.3 - f".into()),
            7 => ("true".into(), "n = 0".into()),
            _ => {
                let value = self.int(2);
                (
                    format!("{value} >= -1 and {value} <= 2"),
                    format!("n = {value}"),
                )
            }
        };
        format!("<{weight}, {guard}> {updates}")
    }

    fn variable(&mut self, name: &str) -> String {
        match self.random.index(self.bound + 1) {
            0 => name.into(),
            binder => format!("v{binder}.{name}"),
        }
    }

    fn int(&mut self, depth: usize) -> String {
        match self.random.index(if depth == 0 { 3 } else { 9 }) {
            0 => self.pick(&["0", "1", "TOP", "-1"]).into(),
            1 | 2 => self.variable("n"),
            3 => {
                let (one, other) = (self.int(depth - 1), self.int(0));
                match self.random.index(5) {
                    0 => format!("{}({one}, {other})", self.pick(&["min", "max"])),
                    1 => format!("abs({one})"),
                    2 => format!("({one} % {})", self.pick(&["2", "-3", "(n + 2)"])),
                    _ => format!("({} ? {one} : {other})", self.condition(depth - 1)),
                }
            }
            4 => format!(
                "{}({})",
                self.pick(&["floor", "ceil"]),
                self.number(depth - 1)
            ),
            5 => self.bind("count", "such that", |this| this.condition(depth - 1)),
            6 => self.bind("sum", "of", |this| this.int(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.int(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.int(depth - 1)
            ),
        }
    }

    fn number(&mut self, depth: usize) -> String {
        match self.random.index(if depth == 0 { 3 } else { 7 }) {
            0 => self.pick(&["0.1", "0.3", "2e-1"]).into(),
            1 => self.variable("f"),
            2 => self.int(depth),
            // The divisor is odd, and may be negative.
            3 if !self.is_symmetric => {
                format!("{} / (2 * {} - 1)", self.number(depth - 1), self.int(0))
            }
            4 => format!("max({}, {})", self.number(depth - 1), self.number(0)),
            _ => format!(
                "({} {} {})",
                self.number(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.number(depth - 1)
            ),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.random.index(if depth == 0 { 3 } else { 7 }) {
            0 if self.random.index(3) == 0 => "high".into(),
            0 => self.variable("b"),
            1 | 2 => format!(
                "{} {} {}",
                self.number(depth),
                self.pick(&RELATIONS),
                self.number(0)
            ),
            3 => format!("not ({})", self.condition(depth - 1)),
            4 | 5 => {
                let operator = self.pick(&["and", "or", "or", "==", "!="]);
                format!(
                    "(({}) {operator} ({}))",
                    self.condition(depth - 1),
                    self.condition(depth - 1)
                )
            }
            _ => {
                let kind = self.pick(&["exists", "forall"]);
                self.bind(kind, "such that", |this| this.condition(depth - 1))
            }
        }
    }

    fn bind(&mut self, kind: &str, link: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let module = self.pick(&MODULES[..self.modules]);
        self.bound += 1;
        let body = body(self);
        self.bound -= 1;
        format!("{kind} v{}:{module} {link} ({body})", self.bound + 1)
    }
}
