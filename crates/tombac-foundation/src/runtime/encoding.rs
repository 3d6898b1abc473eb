//! Type encodings: the strings that `@encode` gives, and that describe a method's types.

use std::fmt::{self, Display, Write};

/// The encoding of one C type.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// An encoding that is spelled out, such as `Q`.
    Text(&'static str),
    /// `BOOL`, which differs from `char` behind a pointer.
    Bool,
    /// A pointer.
    Pointer(&'static Encoding),
    /// An array and its length.
    Array(usize, &'static Encoding),
    /// A struct's tag, which is `?` if it has none, and its fields.
    Struct(&'static str, &'static [Encoding]),
}

impl Encoding {
    /// Any object.
    pub const OBJECT: Self = Self::Text("@");

    /// The types of a method, given its result and then its declared parameters.
    pub fn of_method(types: &[Self]) -> String {
        let mut text = String::new();
        for (index, encoding) in types.iter().enumerate() {
            let _ = write!(text, "{encoding}{}", if index == 0 { "@:" } else { "" });
        }
        text
    }
}

impl Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Text(text) => formatter.write_str(text),
            Self::Bool => formatter.write_str(if cfg!(target_arch = "x86_64") { "c" } else { "B" }),
            Self::Pointer(Self::Text("c" | "C")) => formatter.write_str("*"),
            Self::Pointer(target) => write!(formatter, "^{target}"),
            Self::Array(length, element) => write!(formatter, "[{length}{element}]"),
            Self::Struct(tag, fields) => {
                write!(formatter, "{{{tag}=")?;
                fields.iter().try_for_each(|field| field.fmt(formatter))?;
                formatter.write_str("}")
            }
        }
    }
}

/// The letters that may come before a type, such as `r` for `const`.
pub const QUALIFIERS: &[u8] = b"rnNoORVA";

/// Splits a method's encoding into its result and parameters, without the offsets between them.
pub fn split(mut types: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (first, rest) = types.split_at(first_length(types));
        let offset = rest.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'-');
        types = &rest[offset.count()..];
        (!first.is_empty()).then_some(first)
    })
}

/// The length of the first type in `types`.
fn first_length(types: &[u8]) -> usize {
    let mut depth = 0;
    for (index, byte) in types.iter().enumerate() {
        depth += i32::from(b"{[(".contains(byte)) - i32::from(b"}])".contains(byte));
        if depth <= 0 && !b"^j".contains(byte) && !QUALIFIERS.contains(byte) {
            // A block is `@?`, and an object may be followed by its class in quotes.
            let suffix = match &types[index..] {
                [b'@', b'?', ..] => 1,
                [b'@', b'"', rest @ ..] => {
                    rest.iter().position(|&byte| byte == b'"').map_or(0, |end| end + 2)
                }
                _ => 0,
            };
            return index + 1 + suffix;
        }
    }
    types.len()
}

/// The size and alignment of an encoded type, unless it has bit fields or unknown parts.
pub fn layout(encoding: &[u8]) -> Option<(usize, usize)> {
    let scalar = |size| Some((size, size));
    let (&first, rest) = encoding.split_first()?;
    let inside = rest.split_last().map_or(rest, |(_, inside)| inside);
    match first {
        b'c' | b'C' | b'B' => scalar(1),
        b's' | b'S' => scalar(2),
        b'i' | b'I' | b'l' | b'L' | b'f' => scalar(4),
        b'q' | b'Q' | b'd' | b'*' | b'@' | b'#' | b':' | b'^' => scalar(8),
        b'D' | b't' | b'T' => scalar(16),
        b'[' => {
            let digits = inside.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let length: usize = str::from_utf8(&inside[..digits]).ok()?.parse().ok()?;
            let (size, alignment) = layout(&inside[digits..])?;
            Some((size.checked_mul(length)?, alignment))
        }
        b'{' | b'(' => {
            let fields = &inside[inside.iter().position(|&byte| byte == b'=')? + 1..];
            let (mut end, mut alignment) = (0usize, 1);
            for field in split(fields) {
                let (size, field_alignment) = layout(field)?;
                let start = if first == b'{' { end.next_multiple_of(field_alignment) } else { 0 };
                end = end.max(start + size);
                alignment = alignment.max(field_alignment);
            }
            (end > 0).then(|| (end.next_multiple_of(alignment), alignment))
        }
        _ if QUALIFIERS.contains(&first) => layout(rest),
        _ => None,
    }
}
