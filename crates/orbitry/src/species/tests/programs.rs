//! Random programs.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PRIMITIVES: &[&str] = &["Set", "Set", "Seq", "Cyc", "Bracelet", "Chain", "PowerSet"];
const SIZES: &[&str] = &[
    "",
    "",
    "",
    "[1..]",
    "[2..]",
    "[3..]",
    "[2]",
    "[3]",
    "[..2]",
    "[2..4]",
    "[odd]",
    "[even]",
    "[2..][odd]",
];
const BOUNDED: &[&str] = &[
    "Set[2]",
    "Set[..3]",
    "PowerSet[1..3]",
    "Cyc[3]",
    "Bracelet[2..4]",
    "Chain[..3]",
    "Alternating(3)",
    "Grid(2, 2)",
];

struct Writer {
    rng: ChaCha8Rng,
    /// Whether to use the operations whose cost grows with the partitions of the size.
    wild: bool,
    names: Vec<&'static str>,
}

/// Up to two definitions, which may use each other, and a result.
pub fn program(seed: u64, wild: bool) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let names = ["A", "B"][..rng.random_range(0..=2)].to_vec();
    let mut writer = Writer { rng, wild, names: names.clone() };
    let mut text = String::new();
    for name in names {
        let (a, b) = (writer.nonempty(1), writer.any(2));
        text += &match writer.rng.random_range(0..8) {
            0 => format!("{name} = X + {}[2..]({a}); ", writer.pick(PRIMITIVES)),
            1 => format!("{name} = X + X*X*{b}; "),
            2 => format!("{name} = X + Set({name}) - 1 - {name}; "),
            3 => format!("{name} = X + {a}*{}; ", writer.nonempty(1)),
            _ => format!("{name} = X*(1 + {b}); "),
        };
    }
    text + &writer.any(3)
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.rng).unwrap()
    }

    /// A species without structures of size 0.
    fn nonempty(&mut self, depth: u32) -> String {
        let leaf = depth == 0;
        match self.rng.random_range(0..if leaf { 7 } else { 12 }) {
            0..=2 if !self.names.is_empty() => self.names.choose(&mut self.rng).unwrap().to_string(),
            0..=3 => "X".into(),
            4..=6 => self
                .pick(&["(2*X)", "(X + X^2)", "(Mark(u)*X)", "Set[1..]", "Cyc", "X^2", "(X + Mark(v)*X)"])
                .into(),
            7 => format!("(X*{})", self.any(depth - 1)),
            8 => format!("({} + {})", self.nonempty(depth - 1), self.nonempty(depth - 1)),
            9 => format!("(Mark(u)*{})", self.nonempty(depth - 1)),
            10 => format!("{}[1..]({})", self.pick(PRIMITIVES), self.nonempty(depth - 1)),
            _ => format!("({})[1..]", self.any(depth - 1)),
        }
    }

    fn any(&mut self, depth: u32) -> String {
        let Some(lower) = depth.checked_sub(1) else {
            return match self.rng.random_range(0..8) {
                0 => self.pick(&["0", "1", "2", "Mark(u)"]).into(),
                1..=3 => format!("{}{}", self.pick(PRIMITIVES), self.pick(SIZES)),
                _ => self.nonempty(0),
            };
        };
        match self.rng.random_range(0..if self.wild { 24 } else { 13 }) {
            0 => self.any(0),
            1 | 2 => format!("({} + {})", self.any(lower), self.any(lower)),
            3 => format!("({} - {})", self.any(lower), self.any(lower)),
            4 | 5 => format!("({}*{})", self.any(lower), self.any(lower)),
            6..=9 => format!("{}{}({})", self.pick(PRIMITIVES), self.pick(SIZES), self.nonempty(lower)),
            10 => format!("{}({})", self.pick(BOUNDED), self.any(lower)),
            11 => format!("({}){}", self.any(lower), self.pick(SIZES)),
            12 => format!("({})^2", self.any(lower)),
            13 | 14 => format!("({})({})", self.any(lower), self.nonempty(lower)),
            15 => format!("({} >< {})", self.any(lower), self.any(lower)),
            16 => format!(
                "({} >< {})",
                self.any(lower),
                self.pick(&["Set", "Subset", "Set((1 + Mark(v))*X)", "Cyc"])
            ),
            17 => format!("({})'", self.any(lower)),
            18 => format!("Pointed({})", self.any(lower)),
            19 => format!("Connected(1 + {})", self.nonempty(lower)),
            20 => format!("Inverse(X + X*{})", self.nonempty(lower)),
            21 => format!("ArithmeticProduct({}, {})", self.nonempty(lower), self.nonempty(lower)),
            22 => format!(
                "({} @ {})",
                self.pick(&["Subset", "Cyc", "(Set[2]*Set)", "Permutation", "Chain"]),
                self.pick(&["(X*Set)", "(Set[2]*Set)", "Cyc", "Set"])
            ),
            _ => format!("({})[..3]({})", self.any(lower), self.any(0)),
        }
    }
}
