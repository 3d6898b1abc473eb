//! A program that is both MSL and C++, and what it may rely on.
//!
//! Its statements see these names:
//!
//! - `x0` to `x3`, the `uint` inputs of the thread;
//! - `memory`, `shared` and `table`, the thread's own `Memory` in the `device`, `threadgroup` and
//!   `constant` address spaces;
//! - `SHOW(value)`, which makes a `uint` a result, and the rest of [`PRELUDE`].

use super::dice::Dice;

pub const THREADS: usize = 8;

/// The number of inputs of a thread.
pub const INPUTS: usize = 4;

/// The size of the arrays that `memory` and `table` are elements of.
pub const MEMORY_BYTES: usize = 4096;

/// What both languages declare before a program. Each has its own `Trace`.
pub const PRELUDE: &str = "
#define SHOW(...) trace.add(__LINE__, uint((__VA_ARGS__)))
inline uint folded(ulong wide) { return uint(wide) + uint(wide >> 32) * 0x9e3779b1u; }
";

/// Ends a line that may be invalid. Such a line is dropped if clang rejects it, which spares the
/// generator from knowing the very rules that it tests.
const OPTIONAL: &str = " // optional";

pub struct Program {
    pub seed: u64,
    pub area: &'static str,
    pub inputs: [[u32; INPUTS]; THREADS],
    /// The definition of the type that `memory`, `shared` and `table` have.
    pub memory_type: String,
    pub memory: Memory,
    pub fast_math: bool,
    definitions: Vec<String>,
    statements: Vec<String>,
}

/// What `memory` holds at the start. `table` always holds noise, and `shared` is not initialised.
#[derive(Clone, Copy, PartialEq)]
pub enum Memory {
    Zeros,
    Noise,
    /// Noise, and every byte is a result at the end. The program must not copy padding into it.
    ComparedNoise,
}

impl Program {
    pub fn new(seed: u64, area: &'static str, dice: &Dice) -> Self {
        // The inputs have every magnitude, and both signs.
        let input = |_| (dice.word() as i32 >> dice.pick(&[0, 0, 8, 16, 24, 28])) as u32;
        Self {
            seed,
            area,
            inputs: std::array::from_fn(|_| std::array::from_fn(input)),
            memory_type: "uint".to_owned(),
            memory: Memory::Zeros,
            // Integers must not depend on it. An area with floats chooses for itself.
            fast_math: dice.one_in(2),
            definitions: Vec::new(),
            statements: Vec::new(),
        }
    }

    /// Adds lines at namespace scope.
    pub fn define(&mut self, text: impl AsRef<str>) {
        self.definitions.extend(text.as_ref().lines().map(str::to_owned));
    }

    /// Adds a line at namespace scope, if clang accepts it.
    pub fn try_define(&mut self, line: impl AsRef<str>) {
        self.define(format!("{}{OPTIONAL}", line.as_ref()));
    }

    /// Adds lines to the function that each thread runs.
    pub fn run(&mut self, text: impl AsRef<str>) {
        self.statements.extend(text.as_ref().lines().map(str::to_owned));
    }

    /// Adds a line to the function that each thread runs, if clang accepts it.
    pub fn try_run(&mut self, line: impl AsRef<str>) {
        self.run(format!("{}{OPTIONAL}", line.as_ref()));
    }

    /// The inputs, if all threads have the same. The kernel then has them as literals, and it is the
    /// compiler that does the arithmetic.
    pub fn constant_inputs(&self) -> Option<[u32; INPUTS]> {
        self.inputs.iter().all(|inputs| *inputs == self.inputs[0]).then_some(self.inputs[0])
    }

    pub fn source(&self) -> String {
        format!(
            "{}\nusing Memory = {}; void run(thread Trace& trace, uint x0, uint x1, uint x2, uint x3, \
             device Memory& memory, threadgroup Memory& shared, constant Memory& table) {{\n{}\n}}\n",
            self.definitions.join("\n"),
            self.memory_type,
            self.statements.join("\n")
        )
    }

    /// Empties the line of [`Self::source`] with this number, if it is optional.
    pub fn drop_line(&mut self, number: usize) -> bool {
        let line = match number.checked_sub(self.definitions.len().max(1) + 2) {
            Some(index) => self.statements.get_mut(index),
            None => self.definitions.get_mut(number - 1),
        };
        line.filter(|line| line.ends_with(OPTIONAL)).map(String::clear).is_some()
    }
}

/// The bytes of all threads' `table`, which are the same for every program.
pub fn noise() -> Vec<u8> {
    let mut bytes = vec![0; MEMORY_BYTES];
    fastrand::Rng::with_seed(0).fill(&mut bytes);
    bytes
}
