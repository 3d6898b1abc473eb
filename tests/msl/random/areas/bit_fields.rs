//! Bit-fields: their layout, their promotions, and every way to assign to them.

use super::{INTEGERS, condition, input, integer};
use crate::random::dice::Dice;
use crate::random::program::{Memory, Program};

const DEFINITIONS: &str = "\
enum Mode : uchar { off, on };
enum class Level : short { low, high };
int promoted(int) { return 1; }
int promoted(uint) { return 2; }
int promoted(long) { return 3; }
int promoted(ulong) { return 4; }";

struct Field {
    name: String,
    ty: &'static str,
}

pub fn generate(dice: &Dice, program: &mut Program) {
    program.define(DEFINITIONS);
    let fields = define_struct(dice, program);
    program.memory_type = "Bits".to_owned();
    program.memory = Memory::Noise;
    match dice.roll(..5) {
        0 => {
            program.memory = Memory::ComparedNoise;
            program.run("device Bits& s = memory;");
        }
        1 => program.run("shared = memory;\nthreadgroup Bits& s = shared;"),
        2 => program.run("Bits s = table;"),
        _ => {
            let values = fields.iter().map(|field| integer(dice, field.ty));
            program.run(format!("Bits s = {{{}}};", Vec::from_iter(values).join(", ")));
        }
    }
    let field = || &fields[dice.roll(..fields.len())];
    for _ in 0..4 {
        program.try_run(format!("SHOW(folded(ulong({})));", assignment(dice, field())));
        program.try_run(format!("SHOW({});", promotion(dice, field(), field())));
    }
    for Field { name, .. } in &fields {
        program.run(format!("SHOW(folded(ulong({name})));"));
    }
    program.run("SHOW(sizeof(Bits) * 100 + alignof(Bits));");
}

/// Returns the named members, as members of `s`.
fn define_struct(dice: &Dice, program: &mut Program) -> Vec<Field> {
    let mut fields = Vec::new();
    program.define("struct Bits {");
    for index in 0..dice.roll(2..6) {
        if dice.one_in(5) {
            let (ty, size) = dice.pick(&INTEGERS);
            program.define(format!("{ty} : {};", dice.pick(&[0, dice.roll(..=8 * size)])));
        }
        let (ty, bits) = match dice.roll(..12) {
            0 => ("bool", 1),
            1 => dice.pick(&[("Mode", 8), ("Level", 16)]),
            2..=4 => ("uint", 32),
            _ => dice.pick(&INTEGERS.map(|(ty, size)| (ty, 8 * size))),
        };
        // The promoted type changes between 31, 32 and 33 bits.
        let width = dice.pick(&[dice.roll(1..8), dice.roll(1..=bits), dice.roll(31..34)]).min(bits);
        match ty != "bool" && dice.one_in(8) {
            true => program.define(format!("{ty} m{index};")),
            false => program.define(format!("{ty} m{index} : {width};")),
        }
        fields.push(Field { name: format!("s.m{index}"), ty });
    }
    program.define("};");
    fields
}

fn assignment(dice: &Dice, Field { name, ty }: &Field) -> String {
    let other = dice.pick(&["int", "int", dice.pick(&INTEGERS).0]);
    match dice.roll(..10) {
        0 => format!("{name} = {}", integer(dice, ty)),
        1 => format!("{}{name}", dice.pick(&["++", "--"])),
        2 => format!("{name}{}", dice.pick(&["++", "--"])),
        3 => format!("{name} {} {other}({} & 7)", dice.pick(&["<<=", ">>="]), input(dice)),
        // The divisor is never 0 or -1.
        4..=6 => {
            let divisor = format!("{other}({}(({} & 7) + 2))", dice.maybe(2, "-"), input(dice));
            format!("{name} {} {divisor}", dice.pick(&["/=", "%="]))
        }
        _ => {
            let operator = dice.pick(&["=", "+=", "-=", "*=", "&=", "|=", "^="]);
            format!("{name} {operator} {}", integer(dice, other))
        }
    }
}

/// A value that depends on the type that a field is promoted to.
fn promotion(dice: &Dice, first: &Field, second: &Field) -> String {
    let (a, b) = (&first.name, &second.name);
    let operand = match dice.roll(..10) {
        0 => format!("({} ? {a} : {b})", condition(dice)),
        1 => format!("({b}, {a})"),
        2 => format!("({})", assignment(dice, first)),
        3 => format!("({a} {} {b})", dice.pick(&["-", "*", "&"])),
        4 => format!("({}{a})", dice.pick(&["-", "~", "+"])),
        5 => format!("({a} << 1)"),
        _ => a.clone(),
    };
    match dice.roll(..4) {
        0 => format!("promoted({operand})"),
        1 => format!("promoted(+{operand})"),
        2 => format!("{operand} > -1"),
        _ => format!("folded(~{operand} >> 3)"),
    }
}
