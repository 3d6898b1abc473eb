//! Format strings: C's conversions, which the C library carries out, and `%@` for an object.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::io::Write;

use super::{Date, ObjectProtocol};
use crate::bridge::*;

/// One conversion, such as `%2$-8.3f`. Arguments are numbered from zero.
struct Conversion<'a> {
    /// The text before it.
    before: &'a str,
    flags: &'a str,
    width: Option<Size>,
    precision: Option<Size>,
    modifier: &'a str,
    letter: char,
    argument: usize,
}

#[derive(Clone, Copy)]
enum Size {
    Given(i32),
    Argument(usize),
}

/// Splits off the start of `text` for as long as its letters are among `letters`.
fn take<'a>(text: &mut &'a str, letters: &str) -> &'a str {
    let (taken, rest) = text.split_at(text.find(|it| !letters.contains(it)).unwrap_or(text.len()));
    *text = rest;
    taken
}

const DIGITS: &str = "0123456789";

/// Reads an explicit position, such as `2$`.
fn position(text: &mut &str) -> Option<usize> {
    let mut rest = *text;
    let position = take(&mut rest, DIGITS).parse::<usize>().ok()?.checked_sub(1)?;
    *text = rest.strip_prefix('$')?;
    Some(position)
}

/// The conversions of a format, and the text after the last.
fn parse(mut rest: &str) -> (Vec<Conversion<'_>>, &str) {
    let (mut conversions, mut counter) = (Vec::new(), 0..);
    let mut next =
        |explicit: Option<usize>| explicit.or_else(|| counter.next()).unwrap_or_default();
    while let Some((before, mut text)) = rest.split_once('%') {
        // os_log's `%{public}s` says who may read a value.
        text = text.strip_prefix('{').and_then(|it| it.split_once('}')).map_or(text, |(_, it)| it);
        let explicit = position(&mut text);
        let flags = take(&mut text, "-+ #0'");
        let mut size = |text: &mut &str| match take(text, "*") {
            "" => take(text, DIGITS).parse().ok().map(Size::Given),
            _ => Some(Size::Argument(next(position(text)))),
        };
        let width = size(&mut text);
        let has_precision = !take(&mut text, ".").is_empty();
        let precision = has_precision.then(|| size(&mut text).unwrap_or(Size::Given(0)));
        let modifier = take(&mut text, "hlqLztj");
        let letter = text.chars().next().unwrap_or('%');
        let argument = if letter == '%' { 0 } else { next(explicit) };
        conversions.push(Conversion {
            before,
            flags,
            width,
            precision,
            modifier,
            letter,
            argument,
        });
        rest = text.get(letter.len_utf8()..).unwrap_or_default();
    }
    (conversions, rest)
}

/// Formats the arguments.
///
/// # Safety
/// They must be what the format says.
pub(crate) unsafe fn format(pattern: &str, arguments: &mut Variadic) -> Result<String, Failure> {
    let (conversions, tail) = parse(pattern);

    // Positions may come in any order, and arguments can be read only in theirs.
    let mut is_double = BTreeMap::new();
    for conversion in conversions.iter().filter(|conversion| conversion.letter != '%') {
        let Conversion { letter, modifier, .. } = *conversion;
        if modifier == "L" || !"@diuxXocCsSpfFeEgGaA".contains(letter) {
            return Err(Failure::new(format!(
                "the conversion %{modifier}{letter} is not supported"
            )));
        }
        is_double.insert(conversion.argument, "fFeEgGaA".contains(letter));
        for size in [conversion.width, conversion.precision] {
            if let Some(Size::Argument(index)) = size {
                is_double.insert(index, false);
            }
        }
    }
    let count = is_double.last_key_value().map_or(0, |(last, _)| last + 1);
    // SAFETY: the caller vouches for each argument.
    unsafe {
        let read = |index| match is_double.get(&index) {
            Some(true) => arguments.next_double().to_bits(),
            _ => arguments.next(),
        };
        let values: Vec<u64> = (0..count).map(read).collect();
        Ok(conversions
            .iter()
            .map(|it| it.before.to_string() + &it.convert(&values))
            .collect::<String>()
            + tail)
    }
}

impl Conversion<'_> {
    unsafe fn convert(&self, values: &[u64]) -> String {
        let size = |size| match size {
            Size::Given(size) => size,
            Size::Argument(index) => values[index] as i32,
        };
        let (width, precision) = (self.width.map_or(0, size), self.precision.map_or(-1, size));
        let limit = usize::try_from(precision).unwrap_or(usize::MAX);
        let value = values.get(self.argument).copied().unwrap_or_default();

        // SAFETY: the value is what the conversion says it is.
        let text: String = unsafe {
            match self.letter {
                '%' => return "%".into(),
                '@' | 's' | 'S' if value == 0 => "(null)".into(),
                '@' => (*(value as *const Object)).description().chars().take(limit).collect(),
                's' => {
                    let length =
                        libc::strnlen(value as *const c_char, limit.min(isize::MAX as usize));
                    String::from_utf8_lossy(std::slice::from_raw_parts(value as *const u8, length))
                        .into()
                }
                'S' => {
                    let units = (0..limit).map(|index| *(value as *const u16).add(index));
                    String::from_utf16_lossy(&Vec::from_iter(units.take_while(|&unit| unit != 0)))
                }
                'c' => char::from(value as u8).into(),
                'C' => String::from_utf16_lossy(&[value as u16]),
                'p' => format!("{value:#x}"),
                _ => return self.convert_number(value, width, precision),
            }
        };
        let room = width.unsigned_abs() as usize;
        let padding = " ".repeat(room.saturating_sub(text.chars().count()));
        if width < 0 || self.flags.contains('-') { text + &padding } else { padding + &text }
    }

    fn convert_number(&self, value: u64, width: i32, precision: i32) -> String {
        let Self { flags, modifier, letter, .. } = *self;
        let pattern = CString::new(format!("%{flags}*.*{modifier}{letter}")).unwrap_or_default();
        // SAFETY: the pattern takes two `int`s and this number, and no more than the room is written.
        let print = |buffer: &mut [u8]| unsafe {
            let (to, room) = (buffer.as_mut_ptr().cast(), buffer.len());
            match "diuxXo".contains(letter) {
                true => libc::snprintf(to, room, pattern.as_ptr(), width, precision, value),
                false => libc::snprintf(
                    to,
                    room,
                    pattern.as_ptr(),
                    width,
                    precision,
                    f64::from_bits(value),
                ),
            }
        };
        let length = print(&mut []).max(0) as usize;
        let mut buffer = vec![0; length + 1];
        print(&mut buffer);
        String::from_utf8_lossy(&buffer[..length]).into()
    }
}

/// Writes a line to the standard error stream, as `NSLog` does.
pub(crate) fn log(message: &str) {
    let (name, process) = (super::process::name(), std::process::id());
    // SAFETY: the call has no preconditions.
    let thread = unsafe { libc::syscall(libc::SYS_gettid) };
    let message = message.strip_suffix('\n').unwrap_or(message);
    let line = format!("{} {name}[{process}:{thread}] {message}\n", Date::now().local_time());
    let _ = std::io::stderr().write_all(line.as_bytes());
}

#[objc("void NSLog(NSString *format, ...) NS_FORMAT_FUNCTION(1, 2)")]
unsafe fn log_arguments(pattern: Option<String>, arguments: &mut Variadic) -> Result<(), Failure> {
    // SAFETY: the caller's arguments match its format.
    unsafe { format(&pattern.unwrap_or_default(), arguments) }.map(|message| log(&message))
}

#[objc("void NSLogv(NSString *format, va_list arguments)")]
unsafe fn log_list(pattern: Option<String>, arguments: &mut Variadic) -> Result<(), Failure> {
    // SAFETY: the contract is the same.
    unsafe { log_arguments(pattern, arguments) }
}

/// A number as `%g` gives it, with this many significant digits.
pub(super) fn general(value: f64, digits: i32) -> String {
    parse("%g").0[0].convert_number(value.to_bits(), 0, digits)
}
