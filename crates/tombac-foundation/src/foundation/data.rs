//! NSData and NSMutableData. A program may keep the address of the bytes, and write through it.

use std::ptr::{self, NonNull};

use super::contents::hash_of;
use super::{NSRange, NSUInteger};
use crate::bridge::*;

/// An `NSData`.
#[objc("@interface NSData : NSObject <NSCopying, NSMutableCopying>")]
#[derive(Default)]
pub struct Data(Mutex<Storage>);

#[objc("@interface NSMutableData : NSData")]
#[derive(Default)]
struct MutableData;

enum Storage {
    Own(Vec<u8>),
    Lent(Loan),
}

/// Memory of the program's, and what to do when the data no longer needs it.
struct Loan {
    bytes: NonNull<[u8]>,
    give_back: Option<Box<dyn FnOnce() + Send>>,
}

// SAFETY: the memory is lent to the data, whichever thread uses that.
unsafe impl Send for Loan {}

impl Drop for Loan {
    fn drop(&mut self) {
        if let Some(give_back) = self.give_back.take() {
            give_back();
        }
    }
}

impl Default for Storage {
    fn default() -> Self {
        Self::Own(Vec::new())
    }
}

impl Storage {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Own(bytes) => bytes,
            // SAFETY: the memory is valid until it is given back.
            Self::Lent(loan) => unsafe { loan.bytes.as_ref() },
        }
    }
}

impl From<Vec<u8>> for Data {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Mutex::new(Storage::Own(bytes)))
    }
}

options!(NSDataBase64EncodingOptions: NSUInteger { None = 0 });
options!(NSDataBase64DecodingOptions: NSUInteger, prefix NSDataBase64Decoding { IgnoreUnknownCharacters = 1 });

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Making data.
#[objc]
impl Data {
    /// Data that uses the program's memory, and calls `give_back` when it has done so.
    ///
    /// # Safety
    /// The memory must have that length, and stay valid until then.
    pub(crate) unsafe fn lent(
        bytes: *const c_void,
        length: usize,
        give_back: impl FnOnce() + Send + 'static,
    ) -> Result<Self, Failure> {
        // SAFETY: the caller vouches for the memory.
        let bytes: &[u8] = unsafe { expansion::counted(bytes.cast_mut().cast(), length, "bytes")? };
        let loan = Loan { bytes: bytes.into(), give_back: Some(Box::new(give_back)) };
        Ok(Self(Mutex::new(Storage::Lent(loan))))
    }

    #[objc("+ (instancetype)data")]
    fn empty() -> Self {
        Self::default()
    }

    #[objc("+ (instancetype)dataWithBytes:(const void *)bytes length:(NSUInteger)length")]
    #[objc("- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length")]
    fn with_bytes(#[count(length)] bytes: &[u8], length: usize) -> Self {
        bytes.to_vec().into()
    }

    #[objc("+ (instancetype)dataWithBytesNoCopy:(void *)bytes length:(NSUInteger)length")]
    #[objc("- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length")]
    unsafe fn owning(bytes: *mut c_void, length: usize) -> Result<Self, Failure> {
        // SAFETY: the contract is the same.
        unsafe { Self::perhaps_owning(bytes, length, true) }
    }

    #[objc(
        "+ (instancetype)dataWithBytesNoCopy:(void *)bytes length:(NSUInteger)length freeWhenDone:(BOOL)frees"
    )]
    #[objc(
        "- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length freeWhenDone:(BOOL)frees"
    )]
    pub(crate) unsafe fn perhaps_owning(
        bytes: *mut c_void,
        length: usize,
        frees: bool,
    ) -> Result<Self, Failure> {
        let owned = if frees { bytes.expose_provenance() } else { 0 };
        // SAFETY: the sender lends the memory, and it came from `malloc` if it is to be freed.
        unsafe { Self::lent(bytes, length, move || libc::free(owned as *mut c_void)) }
    }

    #[objc(
        "- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length \
         deallocator:(void (^)(void *bytes, NSUInteger length))deallocator"
    )]
    unsafe fn with_deallocator(
        bytes: *mut c_void,
        length: usize,
        deallocator: Option<Block<(*mut c_void, usize)>>,
    ) -> Result<Self, Failure> {
        let address = bytes.expose_provenance();
        let give_back = move || _ = deallocator.map(|it| it.call((address as *mut c_void, length)));
        // SAFETY: the sender lends the memory until the block is called.
        unsafe { Self::lent(bytes, length, give_back) }
    }

    #[objc("+ (instancetype)dataWithData:(NSData *)data")]
    #[objc("- (instancetype)initWithData:(NSData *)data")]
    fn with_data(data: Option<&Self>) -> Self {
        data.map(Self::to_vec).unwrap_or_default().into()
    }

    #[objc(
        "- (instancetype)initWithBase64EncodedString:(NSString *)text options:(NSDataBase64DecodingOptions)options"
    )]
    fn from_base64(text: String, options: NSDataBase64DecodingOptions) -> Option<Self> {
        let digits = text.bytes().filter(|&byte| byte != b'=');
        let digits = digits.map(|byte| BASE64.iter().position(|&digit| digit == byte));
        let digits: Vec<_> =
            digits.filter(|it| it.is_some() || options.0 == 0).collect::<Option<_>>()?;
        let bytes = digits.chunks(4).flat_map(|group| {
            let bits = (0..4).fold(0, |bits, index| bits << 6 | group.get(index).unwrap_or(&0));
            (1..group.len()).map(move |index| (bits >> (24 - 8 * index)) as u8)
        });
        Some(Vec::from_iter(bytes).into())
    }

    #[objc("- (NSData *)subdataWithRange:(NSRange)range")]
    fn subdata(&self, range: NSRange) -> Result<Self, Failure> {
        self.with(|bytes| Ok(bytes[range.within(bytes.len())?].to_vec().into()))
    }

    #[objc("- (id)copyWithZone:(NSZone *)zone", hidden)]
    fn copy(this: &Instance<Self>, _zone: Zone) -> Ref<Self> {
        this.downcast::<MutableData>()
            .map_or_else(|| this.retain(), |_| Ref::new(this.to_vec().into()))
    }

    #[objc("- (id)mutableCopyWithZone:(NSZone *)zone", hidden)]
    fn mutable_copy(&self, _zone: Zone) -> Ref<MutableData> {
        Ref::new(MutableData).with(Self::from(self.to_vec()))
    }
}

/// Reading data.
#[objc]
impl Data {
    /// Looks at the bytes without copying them.
    pub fn with<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        read(self.0.lock().bytes())
    }

    /// A copy of the bytes.
    pub fn to_vec(&self) -> Vec<u8> {
        self.with(<[u8]>::to_vec)
    }

    /// The address of the bytes, which last until the autorelease pool ends.
    pub(super) fn autoreleased_bytes(self) -> *const c_void {
        let address = self.address();
        self.into_raw(&expansion::Call::plain(false));
        address
    }

    #[objc("@property (readonly) const void *bytes NS_RETURNS_INNER_POINTER")]
    pub(crate) fn address(&self) -> *const c_void {
        self.with(|bytes| if bytes.is_empty() { ptr::null() } else { bytes.as_ptr().cast() })
    }

    #[objc("@property (readonly) NSUInteger length")]
    pub(crate) fn length(&self) -> usize {
        self.with(<[u8]>::len)
    }

    #[objc("- (void)getBytes:(void *)buffer length:(NSUInteger)length")]
    fn get(&self, #[count(length.min(this.length()))] buffer: &mut [u8], length: usize) {
        self.with(|bytes| buffer.copy_from_slice(&bytes[..buffer.len()]));
    }

    #[objc("- (void)getBytes:(void *)buffer range:(NSRange)range")]
    fn get_range(
        &self,
        #[count(range.length)] buffer: &mut [u8],
        range: NSRange,
    ) -> Result<(), Failure> {
        self.with(|bytes| {
            range.within(bytes.len()).map(|range| buffer.copy_from_slice(&bytes[range]))
        })
    }

    #[objc("- (NSString *)base64EncodedStringWithOptions:(NSDataBase64EncodingOptions)options")]
    fn to_base64(&self, options: NSDataBase64EncodingOptions) -> Result<String, Failure> {
        if options.0 != 0 {
            return Err(Failure::new("base 64 with line breaks is not supported"));
        }
        let encode = |group: &[u8]| {
            let bits =
                (0..3).fold(0, |bits, at| bits << 8 | usize::from(*group.get(at).unwrap_or(&0)));
            [0, 1, 2, 3].map(|at| {
                if at > group.len() { '=' } else { BASE64[bits >> (18 - 6 * at) & 63].into() }
            })
        };
        Ok(self.with(|bytes| bytes.chunks(3).flat_map(encode).collect()))
    }

    #[objc("- (BOOL)isEqualToData:(NSData *)other")]
    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        let other = other.and_then(Object::downcast::<Self>).map(|other| other.to_vec());
        other.is_some_and(|other| self.with(|bytes| bytes == other))
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        self.with(|bytes| hash_of(&bytes[..bytes.len().min(80)]))
    }

    #[objc("- (NSString *)description", hidden)]
    fn describe(&self) -> String {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        let words = |bytes: &[u8]| bytes.chunks(4).map(hex).collect::<Vec<_>>().join(" ");
        self.with(|bytes| {
            let length = bytes.len();
            let shown = match length {
                0..=24 => hex(bytes),
                _ => format!("{} ... {} ", words(&bytes[..16]), words(&bytes[length - 8..])),
            };
            format!("{{length = {length}, bytes = 0x{shown}}}")
        })
    }
}

#[objc]
impl MutableData {
    /// Changes the bytes, which are first copied if they were lent.
    fn change<R>(data: &Data, change: impl FnOnce(&mut Vec<u8>) -> R) -> R {
        let mut storage = data.0.lock();
        let (mut bytes, loan) = match std::mem::take(&mut *storage) {
            Storage::Own(bytes) => (bytes, None),
            loan => (loan.bytes().to_vec(), Some(loan)),
        };
        let result = change(&mut bytes);
        *storage = Storage::Own(bytes);
        drop(storage);
        drop(loan);
        result
    }

    #[objc("+ (instancetype)dataWithCapacity:(NSUInteger)capacity")]
    #[objc("- (instancetype)initWithCapacity:(NSUInteger)capacity")]
    fn with_capacity(capacity: usize) -> Option<Data> {
        let mut bytes = Vec::new();
        bytes.try_reserve(capacity).ok().map(|()| bytes.into())
    }

    #[objc("+ (instancetype)dataWithLength:(NSUInteger)length")]
    #[objc("- (instancetype)initWithLength:(NSUInteger)length")]
    fn with_length(length: usize) -> Option<Data> {
        Some(Data::default()).filter(|data| Self::set_length(data, length).is_ok())
    }

    #[objc("@property (readonly) void *mutableBytes NS_RETURNS_INNER_POINTER")]
    fn address(this: &Data) -> *mut c_void {
        Self::change(this, |it| {
            if it.capacity() == 0 { ptr::null_mut() } else { it.as_mut_ptr().cast() }
        })
    }

    #[objc("@property NSUInteger length")]
    fn length(this: &Data) -> usize {
        this.length()
    }

    #[objc(setter)]
    fn set_length(this: &Data, length: usize) -> Result<(), Failure> {
        Self::change(this, |bytes| {
            let grown = bytes.try_reserve(length.saturating_sub(bytes.len()));
            grown
                .map(|()| bytes.resize(length, 0))
                .map_err(|it| Failure::exception("NSMallocException", it))
        })
    }

    #[objc("- (void)increaseLengthBy:(NSUInteger)extra")]
    fn grow(this: &Data, extra: usize) -> Result<(), Failure> {
        Self::set_length(this, this.length().saturating_add(extra))
    }

    // The new bytes may lie within the data, so they are copied before it changes.
    #[objc("- (void)appendBytes:(const void *)bytes length:(NSUInteger)length")]
    fn append(this: &Data, #[count(length)] bytes: &[u8], length: usize) {
        let bytes = bytes.to_vec();
        Self::change(this, |own| own.extend(bytes));
    }

    #[objc("- (void)appendData:(NSData *)data")]
    fn append_data(this: &Data, data: Option<&Data>) {
        let bytes = data.map(Data::to_vec).unwrap_or_default();
        Self::change(this, |own| own.extend(bytes));
    }

    #[objc("- (void)setData:(NSData *)data")]
    fn set(this: &Data, data: &Data) {
        let bytes = data.to_vec();
        Self::change(this, |own| *own = bytes);
    }

    #[objc(
        "- (void)replaceBytesInRange:(NSRange)range withBytes:(const void *)bytes length:(NSUInteger)length"
    )]
    fn splice(
        this: &Data,
        range: NSRange,
        #[count(length)] bytes: &[u8],
        length: usize,
    ) -> Result<(), Failure> {
        // The range may run past the end, though it must start within the data.
        let bytes = bytes.to_vec();
        Self::change(this, |own| {
            let length = range.length.min(own.len().saturating_sub(range.location));
            NSRange { length, ..range }.within(own.len()).map(|range| _ = own.splice(range, bytes))
        })
    }

    #[objc("- (void)replaceBytesInRange:(NSRange)range withBytes:(const void *)bytes")]
    fn replace(
        this: &Data,
        range: NSRange,
        #[count(range.length)] bytes: &[u8],
    ) -> Result<(), Failure> {
        Self::splice(this, range, bytes, range.length)
    }

    #[objc("- (void)resetBytesInRange:(NSRange)range")]
    fn reset(this: &Data, range: NSRange) -> Result<(), Failure> {
        Self::replace(this, range, &vec![0; range.length])
    }
}
