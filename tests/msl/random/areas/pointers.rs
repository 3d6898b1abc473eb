//! Casts between pointers, and between pointers and integers, within an array of bytes.
//!
//! An access may be misaligned, as in real kernels. The arrays of neighbouring threads may share a
//! word.

use super::{INTEGERS, condition, input, integer, list};
use crate::random::dice::Dice;
use crate::random::program::{Memory, Program};

/// `Block` is laid out as quantised weights are. Neither struct has padding.
const DEFINITIONS: &str = "\
struct Block { ushort scale; uchar bytes[6]; };
struct Words { uint low; short high[2]; };";

/// Addresses start this far into the array, so that rounding one down stays inside.
const MARGIN: usize = 3;

/// The furthest that an address is from the margin before it is moved, and that it is moved.
const REACH: usize = 7;

/// No access is wider.
const WIDEST: usize = 8;

/// The words of an array that holds every access.
const WORDS: usize = (MARGIN + 2 * REACH + WIDEST).div_ceil(4);

pub fn generate(dice: &Dice, program: &mut Program) {
    let space = dice.pick(&["device", "device", "thread", "thread", "threadgroup", "constant"]);
    // The type of the array is all that the compiler knows of its alignment.
    let (element, size) = dice.pick(&[("uchar", 1), ("ushort", 2), ("uint", 4)]);
    let length = WORDS * 4 / size + dice.roll(..4);
    program.define(DEFINITIONS);
    program.define(format!("struct Array {{ {element} at[{length}]; }};"));
    program.define(format!("struct Holder {{ int tag; {space} void* pointer; }};"));
    program.define(format!(
        "template <class T> T load({space} const void* p) {{ return *({space} const T*)p; }}"
    ));
    program.memory_type = "Array".to_owned();
    program.memory = Memory::ComparedNoise;
    let array = match space {
        "device" => "memory.at",
        "constant" => "table.at",
        "thread" => {
            let words = list(WORDS, |index| format!("{} * {}", input(dice), 2 * index + 77));
            program.run(format!("alignas(16) uint words[] = {{{words}}};"));
            "words"
        }
        _ => {
            program.run(format!(
                "for (uint i = 0; i < {length}; ++i) shared.at[i] = (x0 + i) * 0x9e3779b1;"
            ));
            "shared.at"
        }
    };
    program.run(format!("{space} uchar* start = ({space} uchar*){array} + {MARGIN};"));

    let pointers = Pointers { dice, space };
    for _ in 0..if space == "constant" { 0 } else { dice.roll(1..3) } {
        program.run(pointers.store());
    }
    program.run(pointers.load());
    program.run(pointers.comparison());
    match space {
        "thread" => (0..WORDS).for_each(|index| program.run(format!("SHOW(words[{index}]);"))),
        "threadgroup" => {
            program.run(format!("for (uint i = 0; i < {length}; ++i) SHOW(shared.at[i]);"))
        }
        _ => {}
    }
}

struct Pointers<'a> {
    dice: &'a Dice,
    space: &'a str,
}

impl Pointers<'_> {
    fn store(&self) -> String {
        let dice = self.dice;
        let (ty, _) = dice.pick(&INTEGERS);
        let word = input(dice);
        match dice.roll(..9) {
            0 => format!("{} = as_type<uchar4>({word});", self.object("uchar4")),
            1 => format!("{}.y = {word};", self.object("uint2")),
            2 => format!("{} = Words{{{word}, {{1, short({word})}}}};", self.object("Words")),
            3 => format!("{}.bytes[{word} % 6] = {word} >> 3;", self.object("Block")),
            4 => format!("{} = float({word} & 0xfffff);", self.object("float")),
            5 => format!("{} {} {word};", self.object(ty), dice.pick(&["+=", "^="])),
            _ => format!("{} = {};", self.object(ty), integer(dice, ty)),
        }
    }

    fn load(&self) -> String {
        let (dice, space) = (self.dice, self.space);
        let (ty, _) = dice.pick(&INTEGERS);
        match dice.roll(..8) {
            0 => format!("SHOW(as_type<uint>({}));", self.object(dice.pick(&["uchar4", "short2"]))),
            1 => format!(
                "SHOW(folded(as_type<ulong>({})));",
                self.object(dice.pick(&["uint2", "short4"]))
            ),
            2 => format!("{{ Words w = {}; SHOW(w.low); SHOW(w.high[1]); }}", self.object("Words")),
            3 => format!("SHOW(*({space} uint*){}.bytes);", self.object("Block")),
            4 => format!("SHOW(folded(load<{ty}>({})));", self.address()),
            5 => format!(
                "for ({space} ushort *p = &{}, *end = p + ({} & 3); p != end; ++p) SHOW(*p);",
                self.object("ushort"),
                input(dice)
            ),
            _ => format!("SHOW(folded({}));", self.object(ty)),
        }
    }

    /// Shows what addresses are as numbers, in ways that don't depend on where the array is.
    fn comparison(&self) -> String {
        let (a, b) = (self.address(), self.address());
        match self.dice.roll(..5) {
            0 => format!("SHOW({a} - {b});"),
            1 => format!("SHOW((ulong){a} - (ulong){b});"),
            2 => format!("SHOW({a} {} {b});", self.dice.pick(&["<", "==", ">="])),
            3 => format!("SHOW((ulong){a} {} (ulong){b});", self.dice.pick(&["<", "==", ">="])),
            _ => format!("SHOW((ulong){a} {});", self.dice.pick(&["& 3", "& 15", "% 8"])),
        }
    }

    /// An lvalue of the type `ty`.
    fn object(&self, ty: &str) -> String {
        let (space, address) = (self.space, self.address());
        match self.dice.roll(..4) {
            0 => format!("reinterpret_cast<{space} {ty}&>(*{address})"),
            1 => format!("static_cast<{space} {ty}*>(({space} void*){address})[0]"),
            _ => format!("(*({space} {ty}*){address})"),
        }
    }

    /// A pointer to `uchar`.
    fn address(&self) -> String {
        let (dice, space) = (self.dice, self.space);
        let near = || format!("(start + {})", self.offset());
        let moved = match dice.roll(..12) {
            0 => format!("((ulong){} + {})", near(), self.offset()),
            1 => format!("((ulong){} & ~{}ul)", near(), dice.pick(&[1, 3])),
            2 => format!("(((ulong){} + 3) / 4 * 4)", near()),
            3 => format!("((ulong){} | 3)", near()),
            4 => format!("(({space} ushort*){} + ({} & 3))", near(), input(dice)),
            5 => format!("(({space} uint*)({} + 4) - ({} & 1))", near(), input(dice)),
            6 => format!("(({space} Block*){})->bytes", near()),
            7 => format!("(Holder{{1, {}}}.pointer)", near()),
            8 => format!("({} ? {} : {})", condition(dice), near(), near()),
            _ => return near(),
        };
        format!("(({space} uchar*){moved})")
    }

    /// At most [`REACH`]. The compiler can see all, some or none of its low bits.
    fn offset(&self) -> String {
        let dice = self.dice;
        match dice.roll(..4) {
            0 => dice.roll(..=REACH).to_string(),
            1 => format!("({} & 1) * 4 + {}", input(dice), dice.roll(..4)),
            2 => format!("({} & 3) * 2 + {}", input(dice), dice.roll(..2)),
            _ => format!("({} & {REACH})", input(dice)),
        }
    }
}
