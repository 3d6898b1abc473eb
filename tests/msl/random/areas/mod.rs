//! The generators, one for each area of the language.
//!
//! Each writes a small program, since a driver's compile time grows faster than a kernel does. To
//! add an area, write a function like the others, and list it in [`AREAS`].

mod bit_fields;
mod classes;
mod declarations;
mod floats;
mod inheritance;
mod overloads;
mod pointers;
mod statements;
mod templates;
mod vectors;

use super::dice::Dice;
use super::program::{INPUTS, Program, THREADS};

type Generate = fn(&Dice, &mut Program);

const AREAS: [(&str, Generate); 10] = [
    ("statements", statements::generate),
    ("classes", classes::generate),
    ("inheritance", inheritance::generate),
    ("bit-fields", bit_fields::generate),
    ("overloads", overloads::generate),
    ("templates", templates::generate),
    ("floats", floats::generate),
    ("pointers", pointers::generate),
    ("vectors", vectors::generate),
    ("declarations", declarations::generate),
];

/// The areas take turns, so the last digit of a seed tells which it has.
pub fn program(seed: u64) -> Program {
    let (area, generate) = AREAS[(seed % AREAS.len() as u64) as usize];
    let dice = Dice::new(seed);
    let mut program = Program::new(seed, area, &dice);
    generate(&dice, &mut program);
    if dice.one_in(5) {
        program.inputs = [program.inputs[0]; THREADS];
    }
    program
}

/// The integer types but `bool` and `signed char`, with their sizes, smallest first.
const INTEGERS: [(&str, usize); 8] = [
    ("char", 1),
    ("uchar", 1),
    ("short", 2),
    ("ushort", 2),
    ("int", 4),
    ("uint", 4),
    ("long", 8),
    ("ulong", 8),
];

/// Every arithmetic type that both languages have.
const ARITHMETIC: [&str; 12] = [
    "bool",
    "char",
    "signed char",
    "uchar",
    "short",
    "ushort",
    "int",
    "uint",
    "long",
    "ulong",
    "half",
    "float",
];

/// One of the thread's inputs.
fn input(dice: &Dice) -> String {
    format!("x{}", dice.roll(..INPUTS))
}

/// A value of an integer type that may have any bits.
fn integer(dice: &Dice, ty: &str) -> String {
    match ty {
        _ if dice.one_in(5) => format!("{ty}({})", dice.word() as i32 >> dice.pick(&[0, 20, 28])),
        "long" | "ulong" => format!("{ty}(ulong({}) << 32 | {})", input(dice), input(dice)),
        _ => format!("{ty}({})", input(dice)),
    }
}

/// True for about half of the threads.
fn condition(dice: &Dice) -> String {
    format!("({} & {})", input(dice), dice.pick(&[1, 2, 4, 8]))
}

/// `count` texts, with commas between them.
fn list(count: usize, item: impl FnMut(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(", ")
}

/// Defines `Code<T>::value`, which tells types apart. Programs may specialise it for their own.
fn define_type_codes(program: &mut Program) {
    program.define("template <class T> struct Code { enum : uint { value = 100 + sizeof(T) }; };");
    for (code, ty) in ARITHMETIC.iter().enumerate() {
        program.define(format!(
            "template <> struct Code<{ty}> {{ enum : uint {{ value = {code} }}; }};"
        ));
    }
    for (code, ty) in ["const T", "thread T*", "thread T&", "thread T&&"].iter().enumerate() {
        program.define(format!(
            "template <class T> struct Code<{ty}> {{ enum : uint {{ value = Code<T>::value * 31 + 2{code} }}; }};"
        ));
    }
    for (code, ty) in ["T[N]", "const T[N]"].iter().enumerate() {
        program.define(format!(
            "template <class T, ulong N> struct Code<{ty}> {{ enum : uint {{ value = Code<T>::value * 3{code}7 + uint(N) }}; }};"
        ));
    }
}
