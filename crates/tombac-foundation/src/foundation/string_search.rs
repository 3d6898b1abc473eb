//! Comparing, searching and cutting strings.

use std::cmp::Ordering;

use super::contents::{Stop, until_stopped};
use super::scanner::CharacterSet;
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
    pub(super) fn before(&self, index: usize) -> Result<String, Failure> {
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
