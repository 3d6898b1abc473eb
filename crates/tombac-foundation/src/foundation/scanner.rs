//! Parsing strings: the numbers that they start with, NSCharacterSet and NSScanner.

use std::sync::Arc;

use super::string::Str;
use crate::bridge::*;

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
pub(super) struct CharacterSet(Arc<dyn Fn(char) -> bool + Send + Sync>);

fn is_newline(letter: char) -> bool {
    matches!(letter, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

#[objc]
impl CharacterSet {
    pub fn has(&self, letter: char) -> bool {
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
