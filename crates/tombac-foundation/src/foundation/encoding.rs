//! The encodings that a string can be read from and written in.

use super::NSUInteger;
use crate::bridge::*;

enumeration!(NSStringEncoding: NSUInteger, prefix NS {
    ASCIIStringEncoding = 1, UTF8StringEncoding = 4, ISOLatin1StringEncoding = 5,
    UnicodeStringEncoding = 10, UTF16StringEncoding = 10, MacOSRomanStringEncoding = 30,
    UTF16BigEndianStringEncoding = 0x9000_0100, UTF16LittleEndianStringEncoding = 0x9400_0100,
});

/// The characters of Mac Roman, in the order of their bytes.
fn mac_roman() -> impl Iterator<Item = char> {
    const UPPER_HALF: &str = "\
        ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
        ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ";
    ('\0'..='\x7f').chain(UPPER_HALF.chars())
}

fn from_mac_roman(bytes: &[u8]) -> String {
    let letters: Vec<char> = mac_roman().collect();
    bytes.iter().map(|&byte| letters[usize::from(byte)]).collect()
}

/// A class's name is UTF-8, or failing that Mac Roman.
pub(super) fn decode_name(name: &CStr) -> String {
    name.to_str().map_or_else(|_| from_mac_roman(name.to_bytes()), String::from)
}

impl NSStringEncoding {
    /// The text that bytes stand for, unless they aren't valid.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<Option<String>, Failure> {
        let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
            let (pairs, rest) = bytes.as_chunks();
            let units: Vec<_> = pairs.iter().copied().map(unit).collect();
            String::from_utf16(&units).ok().filter(|_| rest.is_empty())
        };
        Ok(match (self, bytes) {
            (Self::UTF8StringEncoding, _) => str::from_utf8(bytes).ok().map(String::from),
            // Apple's ASCII accepts every byte too.
            (Self::ASCIIStringEncoding | Self::ISOLatin1StringEncoding, _) => {
                Some(bytes.iter().copied().map(char::from).collect())
            }
            (Self::UTF16StringEncoding, [0xff, 0xfe, bytes @ ..])
            | (Self::UTF16LittleEndianStringEncoding, bytes) => utf16(bytes, u16::from_le_bytes),
            (Self::UTF16StringEncoding, [0xfe, 0xff, bytes @ ..] | bytes)
            | (Self::UTF16BigEndianStringEncoding, bytes) => utf16(bytes, u16::from_be_bytes),
            (Self::MacOSRomanStringEncoding, _) => Some(from_mac_roman(bytes)),
            _ => return Err(self.unsupported()),
        })
    }

    /// The bytes for a text, unless it has a character that the encoding lacks.
    pub(super) fn encode(self, text: &str) -> Result<Option<Vec<u8>>, Failure> {
        let little_endian = text.encode_utf16().flat_map(u16::to_le_bytes);
        Ok(match self {
            Self::UTF8StringEncoding => Some(text.into()),
            Self::ASCIIStringEncoding => text.is_ascii().then(|| text.into()),
            Self::ISOLatin1StringEncoding => text.chars().map(|it| u8::try_from(it).ok()).collect(),
            Self::UTF16StringEncoding => {
                Some([0xff, 0xfe].into_iter().chain(little_endian).collect())
            }
            Self::UTF16LittleEndianStringEncoding => Some(little_endian.collect()),
            Self::UTF16BigEndianStringEncoding => {
                Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
            }
            Self::MacOSRomanStringEncoding => text
                .chars()
                .map(|letter| mac_roman().position(|it| it == letter).map(|it| it as u8))
                .collect(),
            _ => return Err(self.unsupported()),
        })
    }

    fn unsupported(self) -> Failure {
        let known = "Tombac has UTF-8, UTF-16, Latin-1, Mac Roman and ASCII";
        Failure::new(format!("the string encoding {} is not supported: {known}", self.0))
    }
}
