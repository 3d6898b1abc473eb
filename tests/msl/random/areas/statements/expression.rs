//! Random expressions and lvalues. None has a side effect, so no order of evaluation matters.

use super::{Generator, Place, SCALARS, Type, type_name};

const LITERALS: [&str; 14] = [
    "0",
    "1",
    "2",
    "7",
    "(-1)",
    "127",
    "255u",
    "(-32768)",
    "0xffff",
    "0x80000000",
    "2147483647",
    "0x100000000",
    "(-3l)",
    "0xfedcba9876543210ul",
];

const OPERATORS: [&str; 17] =
    ["+", "+", "-", "-", "*", "&", "|", "^", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

impl Generator<'_> {
    pub fn expression(&self, depth: usize) -> String {
        if depth == 0 {
            return match self.dice.roll(..8) {
                0 => self.dice.pick(&LITERALS).to_owned(),
                1..=3 => self.dice.pick(&self.constants),
                _ => self.scalar_place(0).text,
            };
        }
        let shallower = self.dice.roll(..depth);
        let (a, b) = (self.expression(depth - 1), self.expression(shallower));
        match self.dice.roll(..16) {
            0 => format!("({} {a})", self.dice.pick(&["-", "~", "!", "+"])),
            1 | 2 => format!("{}({a})", type_name(&self.scalar())),
            3 => format!("{}({a}, {b})", self.dice.pick(&["quotient", "rest"])),
            4 => format!("({a} {} ({b} & 31))", self.dice.pick(&["<<", ">>"])),
            5 => format!(
                "({}({a}) {} ({b} & 63))",
                self.dice.pick(&["long", "ulong"]),
                self.dice.pick(&["<<", ">>"])
            ),
            6 => format!("({} ? {a} : {b})", self.condition()),
            // Exact on both sides, and within the range of the result.
            7 => format!("int(float(short({a})) * 0.25f)"),
            8 => self.scalar_place(depth - 1).text,
            _ => format!("({a} {} {b})", self.dice.pick(&OPERATORS)),
        }
    }

    /// True for about half of the threads.
    pub fn condition(&self) -> String {
        let (a, b) = (self.expression(0), self.expression(0));
        match self.dice.roll(..3) {
            0 => format!("({a} < {b})"),
            _ => format!("(({a} ^ {b}) & {})", self.dice.pick(&[1, 2, 4])),
        }
    }

    pub fn index(&self, length: usize, depth: usize) -> String {
        match depth {
            _ if self.dice.one_in(3) => self.dice.roll(..length).to_string(),
            0 => format!("uint({}) % {length}", self.dice.pick(&self.constants)),
            _ => format!("uint({}) % {length}", self.expression(depth - 1)),
        }
    }

    /// A scalar in a variable, or some of its bytes through a cast pointer.
    pub fn scalar_place(&self, depth: usize) -> Place {
        let mut place = self.dice.pick(&self.variables);
        while let Some(part) = self.part_of(&place, depth) {
            place = part;
        }
        match place.ty {
            Type::Scalar(whole @ 1..) if self.dice.one_in(8) => {
                let part = self.dice.roll(1..=whole);
                let index = self.index(SCALARS[whole].1 / SCALARS[part].1, 0);
                let text =
                    format!("(({} {}*)&{})[{index}]", place.space, SCALARS[part].0, place.text);
                Place { text, ty: Type::Scalar(part), ..place }
            }
            _ => place,
        }
    }

    /// Any lvalue that has an address.
    pub fn object(&self) -> Place {
        let mut place = self.dice.pick(&self.variables);
        while !self.dice.one_in(3)
            && let Some(part) = self.part_of(&place, 1)
            && !matches!(part.ty, Type::BitField(_))
        {
            place = part;
        }
        place
    }

    /// Another object of the same type and address space, if one turns up.
    pub fn object_like(&self, model: &Place) -> Place {
        let is_like = |other: &Place| {
            other.ty == model.ty && other.space == model.space && other.text != model.text
        };
        (0..30).map(|_| self.object()).find(is_like).unwrap_or_else(|| model.clone())
    }

    fn part_of(&self, place: &Place, depth: usize) -> Option<Place> {
        let (text, ty) = match &place.ty {
            Type::Array(element, length) => {
                let index = self.index(*length, depth);
                let text = match self.dice.one_in(4) {
                    true => format!("(*({} + {index}))", place.text),
                    false => format!("{}[{index}]", place.text),
                };
                (text, (**element).clone())
            }
            Type::Struct(index) => {
                let member = self.dice.roll(..self.structs[*index].len());
                (format!("{}.m{member}", place.text), self.structs[*index][member].clone())
            }
            _ => return None,
        };
        Some(Place { text, ty, space: place.space })
    }
}
