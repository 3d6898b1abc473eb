//! Comparing, searching, cutting and parsing strings, with character sets and scanners.

use std::cmp::Ordering;
use std::sync::Arc;

use super::contents::{Stop, until_stopped};
use super::string::Str;
use super::{NSComparisonResult, NSRange, NSUInteger};
use crate::bridge::*;

options!(NSStringCompareOptions: NSUInteger, prefix NS {
    CaseInsensitiveSearch = 1, LiteralSearch = 2, BackwardsSearch = 4, AnchoredSearch = 8,
    NumericSearch = 64,
});

type Options = NSStringCompareOptions;

impl Options {
    /// The units as they are compared.
    fn fold(self, units: &[u16]) -> Result<Vec<u16>, Failure> {
        if self.0 & !0x4f != 0 {
            return Err(Failure::new(format!(
                "the search options {:#x} are not supported",
                self.0
            )));
        }
        let lower = |unit: u16| {
            let letter =
                char::from_u32(unit.into()).and_then(|letter| letter.to_lowercase().next());
            letter.and_then(|letter| u16::try_from(letter).ok()).unwrap_or(unit)
        };
        let is_folded = self.contains(Self::CaseInsensitiveSearch);
        Ok(units.iter().map(|&unit| if is_folded { lower(unit) } else { unit }).collect())
    }
}

fn is_digit(unit: &u16) -> bool {
    (0x30..=0x39).contains(unit)
}

/// Compares runs of digits by their values, so that "file9" comes before "file10".
fn compare_numerically(first: &[u16], second: &[u16]) -> Ordering {
    fn pieces(units: &[u16]) -> impl Iterator<Item = (u16, usize, &[u16])> {
        units.chunk_by(|a, b| is_digit(a) && is_digit(b)).map(|piece| {
            let value = &piece[piece.iter().take_while(|&&unit| unit == 0x30).count()..];
            (if is_digit(&piece[0]) { 0x30 } else { piece[0] }, value.len(), value)
        })
    }
    pieces(first).cmp(pieces(second))
}

/// The integer that a text starts with, which saturates, and how many bytes it takes.
fn leading_integer(text: &str) -> Option<(i64, usize)> {
    let sign = usize::from(text.starts_with(['+', '-']));
    let end = sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count();
    let limit = if text.starts_with('-') { i64::MIN } else { i64::MAX };
    (end > sign).then(|| (text[..end].parse().unwrap_or(limit), end))
}

/// The longest decimal number that a text starts with, and how many bytes it takes.
fn leading_double(text: &str) -> Option<(f64, usize)> {
    let most = text.bytes().take_while(|byte| b"+-.0123456789eE".contains(byte)).count();
    (1..=most).rev().find_map(|end| Some((text[..end].parse().ok()?, end)))
}

fn saturate(value: i64) -> i32 {
    value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// Comparing and searching.
#[objc]
impl Str {
    fn whole(&self) -> NSRange {
        NSRange { location: 0, length: self.text().utf16().len() }
    }

    #[objc(
        "- (NSComparisonResult)compare:(NSString *)other options:(NSStringCompareOptions)options"
    )]
    fn compare_with(&self, other: &Self, options: Options) -> Result<NSComparisonResult, Failure> {
        let (own, other) =
            (options.fold(self.text().utf16())?, options.fold(other.text().utf16())?);
        let is_numeric = options.contains(Options::NumericSearch);
        Ok(if is_numeric { compare_numerically(&own, &other) } else { own.cmp(&other) }.into())
    }

    #[objc("- (NSComparisonResult)compare:(NSString *)other")]
    fn compare(&self, other: &Self) -> Result<NSComparisonResult, Failure> {
        self.compare_with(other, Options::default())
    }

    #[objc("- (NSComparisonResult)caseInsensitiveCompare:(NSString *)other")]
    #[objc("- (NSComparisonResult)localizedCaseInsensitiveCompare:(NSString *)other")]
    fn compare_folded(&self, other: &Self) -> Result<NSComparisonResult, Failure> {
        self.compare_with(other, Options::CaseInsensitiveSearch)
    }

    #[objc("- (BOOL)hasPrefix:(NSString *)prefix")]
    fn has_prefix(&self, prefix: String) -> bool {
        !prefix.is_empty() && self.text().utf8.starts_with(&prefix)
    }

    #[objc("- (BOOL)hasSuffix:(NSString *)suffix")]
    fn has_suffix(&self, suffix: String) -> bool {
        !suffix.is_empty() && self.text().utf8.ends_with(&suffix)
    }

    #[objc("- (BOOL)containsString:(NSString *)part")]
    fn contains(&self, part: String) -> bool {
        !part.is_empty() && self.text().utf8.contains(&part)
    }

    #[objc("- (BOOL)localizedCaseInsensitiveContainsString:(NSString *)part")]
    fn contains_folded(&self, part: &Self) -> Result<bool, Failure> {
        Ok(self.find_with(part, Options::CaseInsensitiveSearch)?.length > 0)
    }

    #[objc("- (NSRange)rangeOfString:(NSString *)part")]
    fn find(&self, part: &Self) -> Result<NSRange, Failure> {
        self.find_with(part, Options::default())
    }

    #[objc("- (NSRange)rangeOfString:(NSString *)part options:(NSStringCompareOptions)options")]
    fn find_with(&self, part: &Self, options: Options) -> Result<NSRange, Failure> {
        self.find_in(part, options, self.whole())
    }

    #[objc(
        "- (NSRange)rangeOfString:(NSString *)part options:(NSStringCompareOptions)options range:(NSRange)range"
    )]
    fn find_in(&self, part: &Self, options: Options, range: NSRange) -> Result<NSRange, Failure> {
        let length = part.whole().length;
        let found = self.matches(part, options, range)?.first().copied();
        Ok(found.map_or(NSRange::NOT_FOUND, |location| NSRange { location, length }))
    }

    /// Where `part` is, without overlaps, in the order of the search.
    fn matches(
        &self,
        part: &Self,
        options: Options,
        range: NSRange,
    ) -> Result<Vec<usize>, Failure> {
        let text = self.text();
        let units = options.fold(&text.utf16()[range.within(text.utf16().len())?])?;
        let part = options.fold(part.text().utf16())?;
        let last = units.len().checked_sub(part.len()).filter(|_| !part.is_empty());
        let Some(last) = last else { return Ok(Vec::new()) };

        let steps = if options.contains(Options::AnchoredSearch) { 0 } else { last };
        let mut found: Vec<usize> = Vec::new();
        for step in 0..=steps {
            let at = if options.contains(Options::BackwardsSearch) { last - step } else { step };
            let is_clear =
                found.last().is_none_or(|it| it.abs_diff(range.location + at) >= part.len());
            if is_clear && units[at..].starts_with(&part) {
                found.push(range.location + at);
            }
        }
        Ok(found)
    }

    #[objc("- (NSRange)rangeOfCharacterFromSet:(NSCharacterSet *)set")]
    fn find_character(&self, set: &CharacterSet) -> NSRange {
        let text = self.text();
        let found = text.utf8.char_indices().find(|&(_, letter)| set.has(letter));
        found.map_or(NSRange::NOT_FOUND, |(at, letter)| NSRange {
            location: text.utf8[..at].encode_utf16().count(),
            length: letter.len_utf16(),
        })
    }
}

/// Making one string from another.
#[objc]
impl Str {
    #[objc("- (NSString *)substringWithRange:(NSRange)range")]
    fn substring(&self, range: NSRange) -> Result<String, Failure> {
        let text = self.text();
        Ok(String::from_utf16_lossy(&text.utf16()[range.within(text.utf16().len())?]))
    }

    #[objc("- (NSString *)substringToIndex:(NSUInteger)index")]
    fn before(&self, index: usize) -> Result<String, Failure> {
        self.substring(NSRange { location: 0, length: index })
    }

    #[objc("- (NSString *)substringFromIndex:(NSUInteger)index")]
    fn after(&self, index: usize) -> Result<String, Failure> {
        self.substring(NSRange {
            location: index,
            length: self.whole().length.saturating_sub(index),
        })
    }

    #[objc(
        "- (NSString *)stringByReplacingCharactersInRange:(NSRange)range withString:(NSString *)string"
    )]
    pub(super) fn replacing_range(
        &self,
        range: NSRange,
        string: String,
    ) -> Result<String, Failure> {
        let range = range.within(self.whole().length)?;
        Ok(self.before(range.start)? + &string + &self.after(range.end)?)
    }

    #[objc(
        "- (NSString *)stringByReplacingOccurrencesOfString:(NSString *)target withString:(NSString *)replacement"
    )]
    fn replacing(&self, target: &Self, replacement: &Self) -> Result<String, Failure> {
        self.replacing_in(target, replacement, Options::default(), self.whole())
    }

    #[objc(
        "- (NSString *)stringByReplacingOccurrencesOfString:(NSString *)target \
         withString:(NSString *)replacement options:(NSStringCompareOptions)options range:(NSRange)range"
    )]
    fn replacing_in(
        &self,
        target: &Self,
        replacement: &Self,
        options: Options,
        range: NSRange,
    ) -> Result<String, Failure> {
        Ok(self.replaced(target, replacement, options, range)?.0)
    }

    /// The text with each `target` replaced, and how many there were.
    pub(super) fn replaced(
        &self,
        target: &Self,
        replacement: &Self,
        options: Options,
        range: NSRange,
    ) -> Result<(String, usize), Failure> {
        let mut places = self.matches(target, options, range)?;
        places.sort_unstable();
        let (text, mut units, mut done) = (self.text(), Vec::new(), 0);
        for &place in &places {
            units.extend(&text.utf16()[done..place]);
            units.extend(replacement.text().utf16());
            done = place + target.whole().length;
        }
        units.extend(&text.utf16()[done..]);
        Ok((String::from_utf16_lossy(&units), places.len()))
    }

    #[objc("@property (readonly, copy) NSString *uppercaseString")]
    fn uppercase(&self) -> String {
        self.text().utf8.to_uppercase()
    }

    #[objc("@property (readonly, copy) NSString *lowercaseString")]
    fn lowercase(&self) -> String {
        self.text().utf8.to_lowercase()
    }

    #[objc("@property (readonly, copy) NSString *capitalizedString")]
    fn capitalized(&self) -> String {
        let capitalize = |word: &str| {
            let (first, rest) = word.split_at(word.ceil_char_boundary(1));
            first.to_uppercase() + &rest.to_lowercase()
        };
        self.text().utf8.split_inclusive(char::is_whitespace).map(capitalize).collect()
    }

    #[objc("- (NSString *)stringByTrimmingCharactersInSet:(NSCharacterSet *)set")]
    fn trimmed(&self, set: &CharacterSet) -> String {
        self.text().utf8.trim_matches(|letter| set.has(letter)).into()
    }

    #[objc(
        "- (NSString *)stringByPaddingToLength:(NSUInteger)length withString:(NSString *)padding startingAtIndex:(NSUInteger)index"
    )]
    fn padded(&self, length: usize, padding: &Self, index: usize) -> String {
        let (text, padding) = (self.text(), padding.text());
        let units = text.utf16().iter().chain(padding.utf16().iter().cycle().skip(index));
        String::from_utf16_lossy(&Vec::from_iter(units.take(length).copied()))
    }

    #[objc("- (NSArray<NSString *> *)componentsSeparatedByString:(NSString *)separator")]
    fn split(&self, separator: String) -> Vec<String> {
        let text = self.text();
        let most = if separator.is_empty() { 1 } else { usize::MAX };
        text.utf8.splitn(most, &separator).map(String::from).collect()
    }

    #[objc("- (NSArray<NSString *> *)componentsSeparatedByCharactersInSet:(NSCharacterSet *)set")]
    fn split_at_set(&self, set: &CharacterSet) -> Vec<String> {
        self.text().utf8.split(|letter| set.has(letter)).map(String::from).collect()
    }

    #[objc("- (void)enumerateLinesUsingBlock:(void (^)(NSString *line, BOOL *stop))block")]
    fn for_each_line(&self, block: BorrowedBlock<'_, (&str, Stop)>) {
        until_stopped(self.text().utf8.lines(), |line, stop| block.call((line, stop)));
    }
}

/// The number that a string starts with, or zero.
#[objc]
impl Str {
    #[objc("@property (readonly) long long longLongValue")]
    #[objc("@property (readonly) NSInteger integerValue")]
    fn integer(&self) -> i64 {
        leading_integer(self.text().utf8.trim_start()).map_or(0, |(value, _)| value)
    }

    #[objc("@property (readonly) int intValue")]
    fn int(&self) -> i32 {
        saturate(self.integer())
    }

    #[objc("@property (readonly) double doubleValue")]
    fn double(&self) -> f64 {
        leading_double(self.text().utf8.trim_start()).map_or(0.0, |(value, _)| value)
    }

    #[objc("@property (readonly) float floatValue")]
    fn float(&self) -> f32 {
        self.double() as f32
    }

    #[objc("@property (readonly) BOOL boolValue")]
    fn boolean(&self) -> bool {
        self.integer() != 0 || self.text().utf8.trim_start().starts_with(['Y', 'y', 'T', 't'])
    }
}

#[objc("@interface NSCharacterSet : NSObject <NSCopying>")]
#[derive(Clone)]
struct CharacterSet(Arc<dyn Fn(char) -> bool + Send + Sync>);

fn is_newline(letter: char) -> bool {
    matches!(letter, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

#[objc]
impl CharacterSet {
    fn has(&self, letter: char) -> bool {
        self.0(letter)
    }

    #[objc("@property (class, readonly) NSCharacterSet *whitespaceAndNewlineCharacterSet")]
    fn spaces_and_newlines() -> Self {
        Self(Arc::new(char::is_whitespace))
    }

    #[objc("@property (class, readonly) NSCharacterSet *whitespaceCharacterSet")]
    fn spaces() -> Self {
        Self(Arc::new(|letter| letter.is_whitespace() && !is_newline(letter)))
    }

    #[objc("@property (class, readonly) NSCharacterSet *newlineCharacterSet")]
    fn newlines() -> Self {
        Self(Arc::new(is_newline))
    }

    #[objc("@property (class, readonly) NSCharacterSet *decimalDigitCharacterSet")]
    fn digits() -> Self {
        Self(Arc::new(|letter| letter.is_ascii_digit()))
    }

    #[objc("@property (class, readonly) NSCharacterSet *letterCharacterSet")]
    fn letters() -> Self {
        Self(Arc::new(char::is_alphabetic))
    }

    #[objc("@property (class, readonly) NSCharacterSet *alphanumericCharacterSet")]
    fn alphanumerics() -> Self {
        Self(Arc::new(char::is_alphanumeric))
    }

    #[objc("+ (NSCharacterSet *)characterSetWithCharactersInString:(NSString *)string")]
    fn with_characters(string: String) -> Self {
        Self(Arc::new(move |letter| string.contains(letter)))
    }

    #[objc("@property (readonly) NSCharacterSet *invertedSet")]
    fn inverted(&self) -> Self {
        let set = self.clone();
        Self(Arc::new(move |letter| !set.has(letter)))
    }

    #[objc("- (BOOL)characterIsMember:(unichar)character")]
    fn is_member(&self, character: u16) -> bool {
        char::from_u32(character.into()).is_some_and(|letter| self.has(letter))
    }
}

#[objc("@interface NSScanner : NSObject")]
struct Scanner {
    #[objc("@property (readonly, copy) NSString *string")]
    string: String,
    /// In bytes.
    position: Property<usize>,
    #[objc("@property (copy) NSCharacterSet *charactersToBeSkipped")]
    skipped: Property<Option<Ref<CharacterSet>>>,
}

#[objc]
impl Scanner {
    #[objc("+ (instancetype)scannerWithString:(NSString *)string")]
    #[objc("- (instancetype)initWithString:(NSString *)string")]
    fn with_string(string: String) -> Self {
        let skipped = Some(Ref::new(CharacterSet::spaces_and_newlines())).into();
        Self { string, position: 0.into(), skipped }
    }

    /// What is left, after any characters that are skipped.
    fn rest(&self) -> &str {
        let skipped = self.skipped.get();
        let is_skipped = |letter| skipped.as_ref().is_some_and(|set| set.has(letter));
        self.string[self.position.get()..].trim_start_matches(is_skipped)
    }

    /// Moves past what `read` finds, which gives a value and its length in bytes.
    fn scan<T: Return>(
        &self,
        result: Out<T>,
        read: impl FnOnce(&str) -> Option<(T, usize)>,
    ) -> bool {
        let rest = self.rest();
        let Some((value, length)) = read(rest).filter(|&(_, length)| length > 0) else {
            return false;
        };
        self.position.set(self.string.len() - rest.len() + length);
        result.set(value);
        true
    }

    fn scan_text(&self, result: Out<String>, end: impl FnOnce(&str) -> Option<usize>) -> bool {
        self.scan(result, |rest| {
            let end = end(rest).unwrap_or(rest.len());
            Some((rest[..end].into(), end))
        })
    }

    #[objc("@property NSUInteger scanLocation")]
    fn location(&self) -> usize {
        self.string[..self.position.get()].encode_utf16().count()
    }

    #[objc(setter)]
    fn set_location(&self, location: usize) -> Result<(), Failure> {
        let before = Str::from(self.string.clone()).before(location)?;
        self.position.set(self.string.floor_char_boundary(before.len()));
        Ok(())
    }

    #[objc("@property (readonly, getter=isAtEnd) BOOL atEnd")]
    fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    #[objc("- (BOOL)scanInteger:(NSInteger *)result")]
    #[objc("- (BOOL)scanLongLong:(long long *)result")]
    fn integer(&self, result: Out<i64>) -> bool {
        self.scan(result, leading_integer)
    }

    #[objc("- (BOOL)scanInt:(int *)result")]
    fn int(&self, result: Out<i32>) -> bool {
        self.scan(result, |rest| leading_integer(rest).map(|(value, end)| (saturate(value), end)))
    }

    #[objc("- (BOOL)scanDouble:(double *)result")]
    fn double(&self, result: Out<f64>) -> bool {
        self.scan(result, leading_double)
    }

    #[objc("- (BOOL)scanFloat:(float *)result")]
    fn float(&self, result: Out<f32>) -> bool {
        self.scan(result, |rest| leading_double(rest).map(|(value, end)| (value as f32, end)))
    }

    // A scanner ignores case.
    #[objc("- (BOOL)scanString:(NSString *)string intoString:(NSString **)result")]
    fn literal(&self, string: String, result: Out<String>) -> bool {
        let is_next = |rest: &str| {
            rest.get(..string.len()).is_some_and(|it| it.eq_ignore_ascii_case(&string))
        };
        self.scan_text(result, |rest| Some(if is_next(rest) { string.len() } else { 0 }))
    }

    #[objc("- (BOOL)scanUpToString:(NSString *)string intoString:(NSString **)result")]
    fn up_to_string(&self, string: String, result: Out<String>) -> bool {
        self.scan_text(result, |rest| rest.to_ascii_lowercase().find(&string.to_ascii_lowercase()))
    }

    #[objc("- (BOOL)scanCharactersFromSet:(NSCharacterSet *)set intoString:(NSString **)result")]
    fn characters(&self, set: &CharacterSet, result: Out<String>) -> bool {
        self.scan_text(result, |rest| rest.find(|letter| !set.has(letter)))
    }

    #[objc(
        "- (BOOL)scanUpToCharactersFromSet:(NSCharacterSet *)set intoString:(NSString **)result"
    )]
    fn up_to_characters(&self, set: &CharacterSet, result: Out<String>) -> bool {
        self.scan_text(result, |rest| rest.find(|letter| set.has(letter)))
    }
}
