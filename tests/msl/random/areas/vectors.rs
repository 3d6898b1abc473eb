//! Vectors of integers: operators, conversions, swizzles and subscripts.
//!
//! clang's `ext_vector_type` is what MSL's vectors are made of. Unlike scalars, their lanes are
//! never promoted.

use super::{INTEGERS, condition, input, integer, list};
use crate::random::dice::Dice;
use crate::random::program::{Memory, Program};

pub fn generate(dice: &Dice, program: &mut Program) {
    // Emulated 64-bit vectors are slow to compile, so they are rarer.
    let (scalar, size) = dice.pick(&INTEGERS[..dice.pick(&[6, 8])]);
    let vectors = Vectors { dice, scalar, size, lanes: [dice.roll(2..=4), dice.roll(2..=4)] };
    let [first, second] = vectors.lanes;
    program.memory_type = format!("{scalar}{first}");
    // On the CPU, a store to three lanes also writes the fourth.
    program.memory = if first == 3 { Memory::Noise } else { Memory::ComparedNoise };
    program.run(match dice.roll(..5) {
        0 => "device Memory& v0 = memory;".to_owned(),
        1 => format!("threadgroup Memory& v0 = shared = {};", vectors.made(first)),
        _ => format!("Memory v0 = {};", vectors.made(first)),
    });
    program.run(format!("{scalar}{second} v1 = {};", vectors.made(second)));
    for _ in 0..3 {
        program.run(vectors.assignment());
    }
    for (variable, lanes) in vectors.lanes.into_iter().enumerate() {
        (0..lanes).for_each(|lane| program.run(format!("SHOW(folded(v{variable}[{lane}]));")));
    }
}

struct Vectors<'a> {
    dice: &'a Dice,
    scalar: &'a str,
    size: usize,
    /// How many `v0` and `v1` have.
    lanes: [usize; 2],
}

impl Vectors<'_> {
    fn assignment(&self) -> String {
        let dice = self.dice;
        let variable = dice.roll(..2);
        let all = self.lanes[variable];
        let (target, lanes) = match dice.roll(..6) {
            0 => (format!("v{variable}"), all),
            1 => (format!("v{variable}[{} % {all}]", input(dice)), 1),
            // clang subscripts a swizzle from its first lane on, so only neighbours are safe.
            2 => {
                let pair = &"xyzw"[dice.roll(..all - 1)..][..2];
                (format!("v{variable}.{pair}[{} & 1]", input(dice)), 1)
            }
            3 => {
                let (outer, inner) = (dice.roll(2..=all), dice.roll(1..=2));
                let swizzles = [self.distinct_lanes(outer, all), self.distinct_lanes(inner, outer)];
                (format!("v{variable}.{}", swizzles.join(".")), inner)
            }
            _ => {
                let lanes = dice.roll(1..=all);
                (format!("v{variable}.{}", self.distinct_lanes(lanes, all)), lanes)
            }
        };
        let operator = dice.pick(&["=", "=", "+=", "-=", "*=", "^="]);
        let value = match lanes {
            1 => format!("{}.{}", self.value(2, 1), dice.pick(&["x", "g"])),
            _ => self.value(lanes, dice.roll(..3)),
        };
        format!("{target} {operator} {value};")
    }

    /// A swizzle that can be assigned to.
    fn distinct_lanes(&self, count: usize, all: usize) -> String {
        let names = self.dice.pick(&[['x', 'y', 'z', 'w'], ['r', 'g', 'b', 'a']]);
        self.dice.several(count..=count, &names[..all]).into_iter().collect()
    }

    fn made(&self, lanes: usize) -> String {
        let scalar = self.scalar;
        format!("MAKE({scalar}{lanes}, {})", list(lanes, |_| integer(self.dice, scalar)))
    }

    fn value(&self, lanes: usize, depth: usize) -> String {
        let Self { dice, scalar, .. } = *self;
        let swizzle =
            |all| String::from_iter((0..lanes).map(|_| dice.pick(&['x', 'y', 'z', 'w'][..all])));
        if depth == 0 {
            let variable = dice.roll(..2);
            return format!("v{variable}.{}", swizzle(self.lanes[variable]));
        }
        let (a, b) = (self.value(lanes, depth - 1), self.value(lanes, 0));
        let (ty, other) = (format!("{scalar}{lanes}"), dice.pick(&INTEGERS[..6]).0);
        match dice.roll(..12) {
            0 => format!("({}{a})", dice.pick(&["-", "~"])),
            1 => format!(
                "({a} {} ({b} & {scalar}({})))",
                dice.pick(&["<<", ">>"]),
                8 * self.size - 1
            ),
            2 => format!("({a} {} (({b} & {scalar}(15)) + {scalar}(2)))", dice.pick(&["/", "%"])),
            // A true lane is 1 in MSL and -1 in clang's vectors.
            3 => {
                format!("(CONVERT({ty}, {a} {} {b}) & {scalar}(1))", dice.pick(&["<", ">=", "!="]))
            }
            4 => format!("CONVERT({ty}, CONVERT({other}{lanes}, {a}) >> {other}(1))"),
            5 => format!("({} ? {a} : {b})", condition(dice)),
            6 => format!("({} {} {a})", integer(dice, scalar), dice.pick(&["-", "*", "|"])),
            7 => format!("{}.{}", self.value(4, depth - 1), swizzle(4)),
            8 if self.size > 1 && lanes == 2 => {
                let halves = INTEGERS.iter().find(|(_, size)| 2 * size == self.size).unwrap().0;
                format!("as_type<{ty}>(as_type<{halves}4>({a}).{})", self.distinct_lanes(4, 4))
            }
            _ => format!("({a} {} {b})", dice.pick(&["+", "-", "*", "&", "^"])),
        }
    }
}
