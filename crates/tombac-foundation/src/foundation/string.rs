//! NSString and NSMutableString, and `String` as their Rust form.
//!
//! A string is kept as UTF-8. Its indices count UTF-16 units, so that form is made when it is needed.

use std::sync::{Arc, OnceLock};

use super::contents::{Contents, hash_of};
use super::encoding::NSStringEncoding;
use super::format::format;
use super::{Data, NSRange, check_index};
use crate::bridge::*;
use crate::{object_argument, object_return};

header_text!("typedef unsigned short unichar;");

#[objc("@interface NSString : NSObject <NSCopying, NSMutableCopying>", initial = Str::of_literal)]
pub(super) struct Str(Contents<Text>);

#[objc("@interface NSMutableString : NSString")]
#[derive(Default)]
struct MutableString;

/// The class of `@"..."`.
#[objc(
    "@interface __NSCFConstantString : NSString",
    hidden,
    uncounted,
    symbol = "__CFConstantStringClassReference"
)]
struct Literal;

/// A string literal, as clang lays it out.
#[repr(C)]
pub struct StringConstant {
    object: Object,
    flags: u32,
    characters: *const u8,
    length: usize,
}

// SAFETY: a literal never changes.
unsafe impl Sync for StringConstant {}

/// A string's characters, with the other forms that have been asked for.
#[derive(Clone, Default)]
pub(super) struct Text {
    pub utf8: String,
    utf16: OnceLock<Vec<u16>>,
    terminated: OnceLock<Vec<u8>>,
}

/// Exports constant strings, and declares them in the header. Each value must be ASCII.
#[macro_export]
macro_rules! string_constants {
    ($($name:ident = $text:expr),* $(,)?) => {$(
        #[allow(missing_docs, non_upper_case_globals, unreachable_pub)]
        #[unsafe(no_mangle)]
        pub static $name: &$crate::foundation::StringConstant = {
            static LITERAL: $crate::foundation::StringConstant =
                $crate::foundation::StringConstant::new($text);
            &LITERAL
        };
        $crate::header_text!(concat!("extern NSString *const ", stringify!($name), ";"));
    )*};
}

impl StringConstant {
    /// clang stores a literal that isn't ASCII as UTF-16, and gives it these flags.
    const UTF16: u32 = 0x7d0;

    #[doc(hidden)]
    pub const fn new(text: &'static str) -> Self {
        let object = Object::constant(Literal::CLASS);
        Self { object, flags: 0x7c8, characters: text.as_ptr(), length: text.len() }
    }

    /// The characters of a constant that `string_constants!` made.
    pub fn text(&self) -> &'static str {
        // SAFETY: a literal has at least this many bytes, which last forever.
        let bytes = unsafe { std::slice::from_raw_parts(self.characters, self.length) };
        str::from_utf8(bytes).unwrap_or_default()
    }
}

impl Text {
    pub fn utf16(&self) -> &[u16] {
        self.utf16.get_or_init(|| self.utf8.encode_utf16().collect())
    }
}

impl From<String> for Text {
    fn from(utf8: String) -> Self {
        Self { utf8, ..Self::default() }
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        Self(Text::from(text).into())
    }
}

object_argument! {
    [] String = |object| Ok(object.convert::<Ref<Str>>()?.text().utf8.clone());
}

object_return! {
    [] String = |text| Str::from(text);
    [] &str = |text| text.to_string();
    [] &StringConstant = |constant| &constant.object;
}

/// Making strings.
#[objc]
impl Str {
    /// A literal's characters, or else none.
    fn of_literal(object: &Object) -> Option<Self> {
        if object.class() != Literal::class() {
            return Some(Self::empty());
        }
        // SAFETY: the instances of that class are literals, whose flags say what their units are.
        let text = unsafe {
            let literal = &*object.as_ptr().cast::<StringConstant>();
            if literal.flags == StringConstant::UTF16 {
                String::from_utf16_lossy(std::slice::from_raw_parts(
                    literal.characters.cast(),
                    literal.length,
                ))
            } else {
                literal.text().into()
            }
        };
        Some(text.into())
    }

    pub fn text(&self) -> Arc<Text> {
        self.0.get()
    }

    #[objc("+ (instancetype)string")]
    fn empty() -> Self {
        String::new().into()
    }

    #[objc("+ (instancetype)stringWithString:(NSString *)string")]
    #[objc("- (instancetype)initWithString:(NSString *)string")]
    fn with_string(string: &Self) -> Self {
        Self(string.0.share())
    }

    #[objc("+ (instancetype)stringWithUTF8String:(const char *)text")]
    #[objc("- (instancetype)initWithUTF8String:(const char *)text")]
    fn with_utf8(text: &CStr) -> Option<Self> {
        Some(text.to_str().ok()?.to_string().into())
    }

    #[objc(
        "+ (instancetype)stringWithCString:(const char *)text encoding:(NSStringEncoding)encoding"
    )]
    #[objc(
        "- (instancetype)initWithCString:(const char *)text encoding:(NSStringEncoding)encoding"
    )]
    fn with_c_string(text: &CStr, encoding: NSStringEncoding) -> Result<Option<Self>, Failure> {
        Self::with_bytes(text.to_bytes(), 0, encoding)
    }

    #[objc(
        "- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length encoding:(NSStringEncoding)encoding"
    )]
    fn with_bytes(
        #[count(length)] bytes: &[u8],
        length: usize,
        encoding: NSStringEncoding,
    ) -> Result<Option<Self>, Failure> {
        Ok(encoding.decode(bytes)?.map(Self::from))
    }

    #[objc(
        "- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length \
         encoding:(NSStringEncoding)encoding freeWhenDone:(BOOL)frees"
    )]
    unsafe fn with_given_bytes(
        bytes: *mut c_void,
        length: usize,
        encoding: NSStringEncoding,
        frees: bool,
    ) -> Result<Option<Self>, Failure> {
        // SAFETY: the sender gives that many bytes, and hands them over if a string is made.
        unsafe {
            let string = Self::with_bytes(Counted::from_raw(bytes.cast(), length)?, 0, encoding)?;
            Ok(string.inspect(|_| {
                if frees {
                    libc::free(bytes)
                }
            }))
        }
    }

    #[objc("- (instancetype)initWithData:(NSData *)data encoding:(NSStringEncoding)encoding")]
    fn with_data(data: Option<&Data>, encoding: NSStringEncoding) -> Result<Option<Self>, Failure> {
        Self::with_bytes(&data.map(Data::to_vec).unwrap_or_default(), 0, encoding)
    }

    #[objc(
        "+ (instancetype)stringWithCharacters:(const unichar *)characters length:(NSUInteger)length"
    )]
    #[objc(
        "- (instancetype)initWithCharacters:(const unichar *)characters length:(NSUInteger)length"
    )]
    fn with_characters(#[count(length)] characters: &[u16], length: usize) -> Self {
        String::from_utf16_lossy(characters).into()
    }

    #[objc("+ (instancetype)stringWithFormat:(NSString *)format, ... NS_FORMAT_FUNCTION(1, 2)")]
    #[objc("- (instancetype)initWithFormat:(NSString *)format, ... NS_FORMAT_FUNCTION(1, 2)")]
    #[objc("- (instancetype)initWithFormat:(NSString *)format arguments:(va_list)arguments")]
    unsafe fn with_format(pattern: String, arguments: &mut Variadic) -> Result<Self, Failure> {
        // SAFETY: the sender's arguments match its format.
        Ok(unsafe { format(&pattern, arguments)? }.into())
    }

    #[objc(
        "- (NSString *)stringByAppendingFormat:(NSString *)format, ... NS_FORMAT_FUNCTION(1, 2)"
    )]
    unsafe fn appending_format(
        &self,
        pattern: String,
        arguments: &mut Variadic,
    ) -> Result<String, Failure> {
        // SAFETY: the sender's arguments match its format.
        Ok(self.appending(unsafe { format(&pattern, arguments)? }))
    }

    #[objc("- (NSString *)stringByAppendingString:(NSString *)string")]
    fn appending(&self, string: String) -> String {
        self.text().utf8.clone() + &string
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(this: &Instance<Self>, _zone: Zone) -> Ref<Self> {
        match this.downcast::<MutableString>() {
            Some(_) => Ref::new(Self::with_string(this)),
            None => this.retain(),
        }
    }

    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone", hidden)]
    fn mutable_copy(&self, _zone: Zone) -> Ref<MutableString> {
        Ref::new(MutableString).with(Self::with_string(self))
    }
}

/// Reading strings.
#[objc]
impl Str {
    #[objc("@property (readonly) NSUInteger length")]
    fn length(&self) -> usize {
        self.text().utf16().len()
    }

    #[objc("- (unichar)characterAtIndex:(NSUInteger)index")]
    fn character(&self, index: usize) -> Result<u16, Failure> {
        let text = self.text();
        Ok(text.utf16()[check_index(index, text.utf16().len())?])
    }

    #[objc("- (void)getCharacters:(unichar *)buffer range:(NSRange)range")]
    fn characters(
        &self,
        #[count(range.length)] buffer: &mut [u16],
        range: NSRange,
    ) -> Result<(), Failure> {
        let text = self.text();
        buffer.copy_from_slice(&text.utf16()[range.within(text.utf16().len())?]);
        Ok(())
    }

    // The bytes last as long as the string is alive and unchanged.
    #[objc("@property (readonly) const char *UTF8String NS_RETURNS_INNER_POINTER")]
    #[objc("@property (readonly) const char *fileSystemRepresentation NS_RETURNS_INNER_POINTER")]
    fn utf8(&self) -> *const c_char {
        let text = self.text();
        text.terminated.get_or_init(|| [text.utf8.as_bytes(), &[0]].concat()).as_ptr().cast()
    }

    #[objc(
        "- (const char *)cStringUsingEncoding:(NSStringEncoding)encoding NS_RETURNS_INNER_POINTER"
    )]
    fn c_string(&self, encoding: NSStringEncoding) -> Result<*const c_char, Failure> {
        let text = self.text();
        Ok(match encoding.encode(&text.utf8)? {
            Some(bytes) if bytes == text.utf8.as_bytes() => self.utf8(),
            Some(bytes) => Data::from([bytes, vec![0, 0]].concat()).autoreleased_bytes().cast(),
            None => std::ptr::null(),
        })
    }

    #[objc(
        "- (BOOL)getCString:(char *)buffer maxLength:(NSUInteger)room encoding:(NSStringEncoding)encoding"
    )]
    unsafe fn get_c_string(
        &self,
        buffer: *mut c_char,
        room: usize,
        encoding: NSStringEncoding,
    ) -> Result<bool, Failure> {
        let bytes = encoding.encode(&self.text().utf8)?.filter(|bytes| bytes.len() < room);
        let Some(bytes) = bytes.map(|bytes| [bytes, vec![0]].concat()) else { return Ok(false) };
        // SAFETY: the sender's buffer has that much room.
        unsafe { buffer.copy_from(bytes.as_ptr().cast(), bytes.len()) };
        Ok(true)
    }

    #[objc("- (NSUInteger)lengthOfBytesUsingEncoding:(NSStringEncoding)encoding")]
    #[objc("- (NSUInteger)maximumLengthOfBytesUsingEncoding:(NSStringEncoding)encoding")]
    fn byte_length(&self, encoding: NSStringEncoding) -> Result<usize, Failure> {
        if encoding == NSStringEncoding::UTF16StringEncoding {
            return Ok(self.length() * 2);
        }
        Ok(encoding.encode(&self.text().utf8)?.map_or(0, |bytes| bytes.len()))
    }

    #[objc("- (NSData *)dataUsingEncoding:(NSStringEncoding)encoding")]
    fn data(&self, encoding: NSStringEncoding) -> Result<Option<Data>, Failure> {
        Ok(encoding.encode(&self.text().utf8)?.map(Data::from))
    }

    #[objc("- (BOOL)isEqualToString:(NSString *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other
            .and_then(Object::downcast::<Self>)
            .is_some_and(|it| it.text().utf8 == self.text().utf8)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        hash_of(&self.text().utf8)
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(this: &Object) -> Id {
        this.id()
    }
}

#[objc]
impl MutableString {
    #[objc("+ (instancetype)stringWithCapacity:(NSUInteger)capacity")]
    #[objc("- (instancetype)initWithCapacity:(NSUInteger)capacity")]
    fn with_capacity(_capacity: usize) -> Self {
        Self
    }

    #[objc("- (void)setString:(NSString *)string")]
    fn set(this: &Str, string: String) {
        this.0.replace(string.into());
    }

    #[objc("- (void)appendString:(NSString *)string")]
    fn append(this: &Str, string: String) {
        this.0.change(|text| *text = (std::mem::take(&mut text.utf8) + &string).into());
    }

    #[objc("- (void)appendFormat:(NSString *)format, ... NS_FORMAT_FUNCTION(1, 2)")]
    unsafe fn append_format(
        this: &Str,
        pattern: String,
        arguments: &mut Variadic,
    ) -> Result<(), Failure> {
        // SAFETY: the sender's arguments match its format.
        unsafe { format(&pattern, arguments) }.map(|text| Self::append(this, text))
    }

    #[objc("- (void)replaceCharactersInRange:(NSRange)range withString:(NSString *)string")]
    fn replace(this: &Str, range: NSRange, string: String) -> Result<(), Failure> {
        this.replacing_range(range, string).map(|text| Self::set(this, text))
    }

    #[objc("- (void)insertString:(NSString *)string atIndex:(NSUInteger)index")]
    fn insert(this: &Str, string: String, index: usize) -> Result<(), Failure> {
        Self::replace(this, NSRange { location: index, length: 0 }, string)
    }

    #[objc("- (void)deleteCharactersInRange:(NSRange)range")]
    fn delete(this: &Str, range: NSRange) -> Result<(), Failure> {
        Self::replace(this, range, String::new())
    }

    #[objc(
        "- (NSUInteger)replaceOccurrencesOfString:(NSString *)target withString:(NSString *)replacement \
         options:(NSStringCompareOptions)options range:(NSRange)range"
    )]
    fn replace_all(
        this: &Str,
        target: &Str,
        replacement: &Str,
        options: super::string_search::NSStringCompareOptions,
        range: NSRange,
    ) -> Result<usize, Failure> {
        let (text, count) = this.replaced(target, replacement, options, range)?;
        Self::set(this, text);
        Ok(count)
    }
}
