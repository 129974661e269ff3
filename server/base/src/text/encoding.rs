use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use text_size::TextRange;

use crate::{Code, Diagnostic};

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without the byte-order mark, and with its line ends as they were.
    pub text: String,
    pub encoding: Encoding,
}

/// How a file was saved, so that it can be saved that way again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { marked: bool },
    Utf16 { big_endian: bool, marked: bool },
    Windows1252,
}

/// Bytes that are text in none of the encodings, and what they look like instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotText(&'static str);

/// Reads a file's bytes. What is neither marked nor valid as Unicode is taken for Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, NotText> {
    let decoded = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(NotText("is in UTF-32")),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, false, true)?,
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, true, true)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => {
            decode_utf8(rest, true).ok_or(NotText("is marked as UTF-8 but holds other bytes"))?
        }
        // Every model has ASCII in it, and that shows the order of bytes by where its zeros are.
        _ if bytes.contains(&0) => {
            let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
            let (even, odd) = (zeros(0), zeros(1));
            if even.max(odd) * 8 < bytes.len() {
                return Err(BINARY);
            }
            decode_utf16(bytes, even > odd, false).map_err(|_| BINARY)?
        }
        _ => decode_utf8(bytes, false).unwrap_or_else(|| Decoded {
            text: WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
            encoding: Encoding::Windows1252,
        }),
    };
    if decoded.text.contains('\0') { Err(BINARY) } else { Ok(decoded) }
}

const BINARY: NotText = NotText("is binary, not text");

fn decode_utf8(bytes: &[u8], marked: bool) -> Option<Decoded> {
    Some(Decoded { text: str::from_utf8(bytes).ok()?.into(), encoding: Encoding::Utf8 { marked } })
}

fn decode_utf16(bytes: &[u8], big_endian: bool, marked: bool) -> Result<Decoded, NotText> {
    let codec = if big_endian { UTF_16BE } else { UTF_16LE };
    let text = codec.decode_without_bom_handling_and_without_replacement(bytes);
    let text = text.ok_or(NotText("is marked as UTF-16 but is cut short or holds other bytes"))?;
    Ok(Decoded { text: text.into_owned(), encoding: Encoding::Utf16 { big_endian, marked } })
}

impl Encoding {
    /// `None` if the encoding lacks one of the characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let with_mark = |marked: bool| marked.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars());
        match self {
            Self::Utf8 { marked } => Some(with_mark(marked).collect::<String>().into_bytes()),
            Self::Utf16 { big_endian, marked } => {
                let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Some(with_mark(marked).collect::<String>().encode_utf16().flat_map(to_bytes).collect())
            }
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

impl NotText {
    pub fn diagnostic(self) -> Diagnostic {
        Diagnostic::new(&Code::UNREADABLE, TextRange::default(), format!("the file {}", self.0))
            .with_help("save it as plain text, in UTF-8, UTF-16 or Windows-1252")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognised_and_kept() {
        let text = "def Größe = “€” end;\r\n";
        let mut encodings = vec![Encoding::Windows1252];
        for marked in [false, true] {
            encodings.push(Encoding::Utf8 { marked });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, marked }));
        }
        for encoding in encodings {
            let bytes = encoding.encode(text).unwrap();
            assert_eq!(decode(&bytes), Ok(Decoded { text: text.into(), encoding }));
        }
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), Err(BINARY));
        assert_eq!(decode(b"def a = 1 end;\0 and much more text"), Err(BINARY));
    }
}
