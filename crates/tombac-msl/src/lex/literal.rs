//! The values and types of number, character and string literals.

use crate::scalar::Scalar;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(u64, Scalar),
    Float(f64, Scalar),
}

/// The value of a number, or what is wrong with it.
pub(crate) fn number(spelling: &str) -> Result<Number, String> {
    let without_separators;
    let mut text = spelling;
    if text.contains('\'') {
        without_separators = text.replace('\'', "");
        text = &without_separators;
    }
    let (radix, text) = match text.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (16, &text[2..]),
        [b'0', b'b' | b'B', b'0' | b'1', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let (digits, rest) = split_digits(text, radix.max(10));
    match (radix, rest.bytes().next()) {
        (10, Some(b'.' | b'e' | b'E')) => decimal_float(text),
        (16, Some(b'.' | b'p' | b'P')) => hexadecimal_float(digits, rest),
        (10, _) if digits.starts_with('0') => integer(digits, 8, rest),
        _ => integer(digits, radix, rest),
    }
}

fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()))
}

fn integer(digits: &str, radix: u32, suffix: &str) -> Result<Number, String> {
    let (is_unsigned, is_long) = match suffix.to_ascii_lowercase().as_str() {
        "" => (false, false),
        "u" => (true, false),
        "l" | "ll" => (false, true),
        "ul" | "lu" | "ull" | "llu" => (true, true),
        _ => return Err(format!("invalid suffix '{suffix}' on integer constant")),
    };
    if digits.is_empty() {
        return Err("hexadecimal constant has no digits".to_owned());
    }
    if let Some(digit) = digits.chars().find(|digit| !digit.is_digit(radix)) {
        let base = if radix == 8 { "octal" } else { "binary" };
        return Err(format!("invalid digit '{digit}' in {base} constant"));
    }
    let value = u64::from_str_radix(digits, radix)
        .map_err(|_| "integer literal is too large to be represented in any integer type")?;
    let scalar = if !is_long && !is_unsigned && i32::try_from(value).is_ok() {
        Scalar::I32
    } else if !is_long && (is_unsigned || radix != 10) && u32::try_from(value).is_ok() {
        Scalar::U32
    } else if !is_unsigned && i64::try_from(value).is_ok() {
        Scalar::I64
    } else {
        Scalar::U64
    };
    Ok(Number::Int(value, scalar))
}

fn decimal_float(text: &str) -> Result<Number, String> {
    let (_, rest) = split_digits(text, 10);
    let (_, mut suffix) = split_digits(rest.strip_prefix('.').unwrap_or(rest), 10);
    if let Some(rest) = suffix.strip_prefix(['e', 'E']) {
        suffix = exponent(rest)?.1;
    }
    let (digits, scalar) = (&text[..text.len() - suffix.len()], float_type(suffix)?);
    // Rounding straight to `float` avoids rounding twice.
    let value =
        if scalar == Scalar::F32 { digits.parse::<f32>().map(f64::from) } else { digits.parse() };
    Ok(Number::Float(value.map_err(|_| "invalid floating constant")?, scalar))
}

fn hexadecimal_float(whole: &str, rest: &str) -> Result<Number, String> {
    let (fraction, rest) = split_digits(rest.strip_prefix('.').unwrap_or(rest), 16);
    let rest = rest
        .strip_prefix(['p', 'P'])
        .ok_or("hexadecimal floating constant requires an exponent")?;
    let (exponent, suffix) = exponent(rest)?;
    let digits = whole.chars().chain(fraction.chars()).filter_map(|digit| digit.to_digit(16));
    let mantissa = digits.fold(0.0, |value, digit| value * 16.0 + f64::from(digit));
    let value = libm::ldexp(mantissa, exponent.saturating_sub(4 * fraction.len() as i32));
    Ok(Number::Float(value, float_type(suffix)?))
}

fn exponent(text: &str) -> Result<(i32, &str), String> {
    let (digits, rest) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text), 10);
    if digits.is_empty() {
        return Err("exponent has no digits".to_owned());
    }
    let magnitude = digits.parse().unwrap_or(i32::MAX);
    Ok((if text.starts_with('-') { -magnitude } else { magnitude }, rest))
}

fn float_type(suffix: &str) -> Result<Scalar, String> {
    match suffix {
        "" | "f" | "F" | "l" | "L" => Ok(Scalar::F32),
        "h" | "H" => Ok(Scalar::F16),
        "bf" | "BF" => Ok(Scalar::BF16),
        _ => Err(format!("invalid suffix '{suffix}' on floating constant")),
    }
}

/// The bits of a character literal: a `char`, or an `int` if it holds several.
pub(crate) fn character(spelling: &str) -> Result<(u64, Scalar), String> {
    match unescape(spelling)[..] {
        [] => Err("empty character constant".to_owned()),
        [byte] => Ok((byte.into(), Scalar::I8)),
        ref bytes => {
            let value = bytes.iter().fold(0_u32, |value, &byte| value << 8 | u32::from(byte));
            Ok((value.into(), Scalar::I32))
        }
    }
}

/// The text that a string literal stands for.
pub(crate) fn string(spelling: &str) -> String {
    String::from_utf8_lossy(&unescape(spelling)).into_owned()
}

/// A string literal that stands for `text`.
pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The bytes that a string or character literal stands for.
pub(crate) fn unescape(quoted: &str) -> Vec<u8> {
    let mut rest = &quoted[1..quoted.len() - 1];
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        // A Unicode escape becomes UTF-8.
        let code_length =
            [('u', 4), ('U', 8)].into_iter().find(|&(mark, _)| escape.starts_with(mark));
        if let Some((_, length)) = code_length
            && let Some(code) =
                escape.get(1..=length).and_then(|code| u32::from_str_radix(code, 16).ok())
            && let Some(letter) = char::from_u32(code)
        {
            bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes());
            rest = &escape[length + 1..];
            continue;
        }
        // A hexadecimal or octal escape is one byte.
        let (radix, most, digits) = match escape.strip_prefix('x') {
            Some(digits) => (16, 2, digits),
            None => (8, 3, escape),
        };
        let length = digits.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        if let Ok(value) = u32::from_str_radix(&digits[..length], radix) {
            bytes.push(value as u8);
            rest = &digits[length..];
            continue;
        }
        // These letters stand for the codes 7 to 13, in order. Any other stands for itself.
        let (letter, after) = escape.split_at(escape.ceil_char_boundary(1));
        match "abtnvfr".find(letter) {
            Some(index) => bytes.push(7 + index as u8),
            None => bytes.extend(letter.bytes()),
        }
        rest = after;
    }
    bytes.extend(rest.bytes());
    bytes
}

#[cfg(test)]
mod tests {
    use super::Number::{Float, Int};
    use super::*;
    use crate::scalar::Scalar::*;

    #[test]
    fn numbers_have_the_types_of_cpp() {
        for (text, expected) in [
            ("0", Int(0, I32)),
            ("2147483648", Int(1 << 31, I64)),
            ("0x80000000", Int(1 << 31, U32)),
            ("0xffffffffffffffff", Int(u64::MAX, U64)),
            ("4294967296u", Int(1 << 32, U64)),
            ("017L", Int(15, I64)),
            ("0b1'01ull", Int(5, U64)),
            ("0x1f", Int(31, I32)),
            ("1.", Float(1.0, F32)),
            ("09.5e1f", Float(95.0, F32)),
            (".25h", Float(0.25, F16)),
            ("2e0bf", Float(2.0, BF16)),
            ("0x1.8p-1f", Float(0.75, F32)),
            // Just above a tie between two floats, which a double would round down to.
            ("1.0000000596046447753906251", Float(f64::from(1.0 + f32::EPSILON), F32)),
        ] {
            assert_eq!(number(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn faulty_numbers_are_explained() {
        for (text, message) in [
            ("1f", "invalid suffix 'f' on integer constant"),
            ("08", "invalid digit '8' in octal constant"),
            ("1.0.0", "invalid suffix '.0' on floating constant"),
            ("1e+", "exponent has no digits"),
            ("0x1.8", "hexadecimal floating constant requires an exponent"),
        ] {
            assert_eq!(number(text), Err(message.to_owned()));
        }
    }

    #[test]
    fn escapes_are_read() {
        assert_eq!(string(r#""a\n\x41\101\"\\é""#), "a\nAA\"\\é");
        assert_eq!(character(r"'\0'"), Ok((0, I8)));
        assert_eq!(character("'ab'"), Ok((0x6162, I32)));
    }
}
