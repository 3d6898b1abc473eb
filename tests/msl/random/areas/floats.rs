//! `half` and `float`: conversions, and arithmetic that rounds after each operation.
//!
//! Left out is what adapters may do in their own way: division, the bits of a NaN, and denormal
//! floats. No float here is below 2^-27, so that a product of four is still normal.

use super::{INTEGERS, list};
use crate::random::dice::Dice;
use crate::random::program::{Memory, Program};

/// `bits` gives every NaN the same bits, and `number` makes it zero.
const DEFINITIONS: &str = "\
uint bits(half h) { uint b = as_type<ushort>(h); return (b & 0x7fff) > 0x7c00 ? 0x7e00 : b; }
uint bits(float f) { uint b = as_type<uint>(f); return (b & 0x7fffffff) > 0x7f800000 ? 0x7fc00000 : b; }
half number(half h) { return bits(h) == 0x7e00 ? half(0) : h; }
struct Halves { half at[3]; };";

pub fn generate(dice: &Dice, program: &mut Program) {
    // Fast math may rearrange arithmetic, but leaves conversions as they are.
    program.fast_math = dice.one_in(4);
    let floats = Floats { dice, has_arithmetic: !program.fast_math };
    for inputs in &mut program.inputs {
        let halves = half_bits(dice) << 16 | half_bits(dice);
        *inputs = [float_bits(dice), float_bits(dice), halves, integer_bits(dice)];
    }
    program.memory_type = "Halves".to_owned();
    program.memory = Memory::ComparedNoise;
    program.define(DEFINITIONS);
    program.run("const float f0 = as_type<float>(x0), f1 = as_type<float>(x1);");
    program.run("const half h0 = as_type<half>(ushort(x2)), h1 = as_type<half>(ushort(x2 >> 16));");
    for _ in 0..5 {
        program.run(floats.statement());
    }
}

struct Floats<'a> {
    dice: &'a Dice,
    has_arithmetic: bool,
}

impl Floats<'_> {
    fn statement(&self) -> String {
        let dice = self.dice;
        let ty = self.any_type();
        match dice.roll(..9) {
            0 => {
                let (integer, _) = dice.pick(&INTEGERS[..6]);
                format!("SHOW({integer}({}));", self.value(ty, dice.roll(..2)))
            }
            // Apple's GPUs don't saturate an infinity to `long`, so the operand is finite.
            1 => {
                let finite =
                    format!("as_type<float>(x{} & 0xdfffffff | 0x10000000)", dice.roll(..2));
                format!("SHOW(folded({}({finite})));", dice.pick(&["long", "ulong"]))
            }
            2 => format!("memory.at[{}] = number({});", dice.roll(..3), self.value("half", 1)),
            3 if self.has_arithmetic => {
                let operand = self.value(self.any_type(), 1);
                let change = match dice.one_in(4) {
                    true => dice.pick(&["++t", "t--"]).to_owned(),
                    false => format!("t {}= {operand}", dice.pick(&["+", "-", "*"])),
                };
                format!("{{ {ty} t = {}; {change}; SHOW(bits(t)); }}", self.value(ty, 0))
            }
            4 if self.has_arithmetic => format!("SHOW({});", self.comparison(1)),
            5 => {
                let values = list(2, |_| self.value(ty, 1));
                format!("{{ {ty} pair[] = {{{values}}}; SHOW(bits(float(pair[x3 & 1]))); }}")
            }
            _ => format!("SHOW(bits({}));", self.value(ty, 2)),
        }
    }

    fn any_type(&self) -> &'static str {
        self.dice.pick(&["half", "half", "float"])
    }

    /// An expression of the type `ty`.
    fn value(&self, ty: &str, depth: usize) -> String {
        let dice = self.dice;
        if depth == 0 {
            return match dice.roll(..8) {
                0 | 1 => format!("{ty}({})", literal(dice)),
                2 => format!("{ty}({})", self.integer()),
                _ => format!("{}{}", &ty[..1], dice.roll(..2)),
            };
        }
        let operand = |ty| self.value(ty, depth - 1);
        let operator = dice.pick(&["+", "-", "*"]);
        match dice.roll(..if self.has_arithmetic { 11 } else { 4 }) {
            0 => format!("{ty}(float(bfloat({})))", operand("float")),
            1..=3 => format!("{ty}({})", operand(if ty == "half" { "float" } else { "half" })),
            4 => format!("(-{})", operand(ty)),
            5 => format!("({} ? {} : {})", self.comparison(0), operand(ty), operand("half")),
            6 => format!("({} {operator} {})", operand(ty), self.integer()),
            7 => format!("({} {operator} {})", operand("half"), operand(ty)),
            _ => format!("({} {operator} {})", operand(ty), operand(ty)),
        }
    }

    fn comparison(&self, depth: usize) -> String {
        let operand = || self.value(self.any_type(), depth);
        match self.dice.pick(&["<", "<=", ">", ">=", "==", "!=", "!"]) {
            "!" => format!("!{}", operand()),
            operator => format!("{} {operator} {}", operand(), operand()),
        }
    }

    fn integer(&self) -> String {
        let dice = self.dice;
        let bits =
            if dice.one_in(4) { format!("{}u", integer_bits(dice)) } else { "x3".to_owned() };
        match dice.pick(&INTEGERS) {
            (ty, 8) => format!("{ty}(ulong({bits}) << {} | (x2 & 1))", dice.roll(..=32)),
            (ty, _) => format!("{ty}({bits})"),
        }
    }
}

/// A finite constant, which the compiler converts and not the adapter.
fn literal(dice: &Dice) -> String {
    match f32::from_bits(float_bits(dice)) {
        value if value.is_finite() && !dice.one_in(4) => format!("{value:e}f"),
        _ => dice.pick(&["0.0f", "-0.0f", "1.0f", "-1.0f", "2.0f", "0.5f"]).to_owned(),
    }
}

/// A float that is often at the end of some type's range, or next to a tie of a narrower type.
fn float_bits(dice: &Dice) -> u32 {
    let magnitude = match dice.roll(..12) {
        0 => dice.pick(&[0.0, f32::INFINITY, f32::NAN, 65504.0, 65519.996, 65520.0]).to_bits(),
        _ => {
            let edge = dice.pick(&[7, 8, 15, 16, 31, 32, 63]);
            let exponent = dice.pick(&[dice.roll(100..114), dice.roll(120..140), 127 + edge]);
            // A `half` drops 13 bits, or more if it is denormal, and a `bfloat` 16.
            let dropped = dice.pick(&[13, 13, 16, dice.roll(1..24)]);
            (exponent as u32) << 23 | near_tie(dice, dropped) & 0x7f_ffff
        }
    };
    dice.word() & 1 << 31 | magnitude
}

fn half_bits(dice: &Dice) -> u32 {
    let magnitude = match dice.roll(..4) {
        0 => dice.pick(&[0, 1, 0x3ff, 0x400, 0x3c00, 0x7bff, 0x7c00, 0x7c00, 0x7e00]),
        1 => dice.roll(..0x7c00),
        _ => dice.roll(0x3000..0x5000),
    };
    dice.word() & 0x8000 | magnitude as u32
}

/// An integer that is often next to a tie of `float` or `half`.
fn integer_bits(dice: &Dice) -> u32 {
    (near_tie(dice, dice.pick(&[7, 8, 8, 21])) | dice.pick(&[0, 1 << 31]))
        >> dice.pick(&[0, 0, 7, 16, 19])
}

/// A word whose lowest `dropped` bits are about half of their range.
fn near_tie(dice: &Dice, dropped: usize) -> u32 {
    let kept = dice.pick(&[dice.word(), dice.word(), 0, u32::MAX]) << dropped;
    let error = dice.pick(&[0, 1, u32::MAX, dice.word() >> (32 - dropped)]);
    (kept | 1 << (dropped - 1)).wrapping_add(error)
}
