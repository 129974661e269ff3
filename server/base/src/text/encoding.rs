//! Recognises how a file was saved (UTF-8, UTF-16 or Windows-1252), and saves it that way again.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::count_line_ends;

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

/// Why bytes are text in none of the encodings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotText {
    Binary,
    Utf32,
    BrokenUtf16,
    /// UTF-8 with a byte of another encoding in it.
    Mixed {
        line: usize,
        byte: u8,
    },
}

/// Reads a file's bytes. What is neither marked nor valid as Unicode is taken for Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, NotText> {
    let decoded = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(NotText::Utf32),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, false, true)?,
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, true, true)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest, true)?,
        // Every model has ASCII in it, and that shows the order of bytes by where its zeros are.
        _ if bytes.contains(&0) => {
            let zeros = |first| {
                bytes
                    .iter()
                    .skip(first)
                    .step_by(2)
                    .filter(|byte| **byte == 0)
                    .count()
            };
            let (even, odd) = (zeros(0), zeros(1));
            if even.max(odd) * 8 < bytes.len() {
                return Err(NotText::Binary);
            }
            decode_utf16(bytes, even > odd, false).map_err(|_| NotText::Binary)?
        }
        _ => match decode_utf8(bytes, false) {
            Err(_) if !is_partly_utf8(bytes) => decode_windows_1252(bytes),
            decoded => decoded?,
        },
    };
    if decoded.text.contains('\0') {
        Err(NotText::Binary)
    } else {
        Ok(decoded)
    }
}

/// As [`decode`], for a file that may hold raw binary data, NUL bytes included, within its text.
/// Its encoding is the first in which `is_text` recognises it.
pub fn decode_with_raw_bytes(bytes: &[u8], is_text: impl Fn(&str) -> bool) -> Option<Decoded> {
    let candidates: [&dyn Fn() -> Result<Decoded, NotText>; 4] = [
        &|| match bytes {
            [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, false, true),
            [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, true, true),
            [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest, true),
            _ => decode_utf8(bytes, false),
        },
        &|| Ok(decode_windows_1252(bytes)),
        &|| decode_utf16(bytes, false, false),
        &|| decode_utf16(bytes, true, false),
    ];
    let mut decoded = candidates.into_iter().filter_map(|decode| decode().ok());
    decoded.find(|decoded| is_text(&decoded.text))
}

/// Every byte has a character in this code page, so any file can be saved again as it was.
fn decode_windows_1252(bytes: &[u8]) -> Decoded {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    Decoded {
        text: text.into_owned(),
        encoding: Encoding::Windows1252,
    }
}

fn decode_utf8(bytes: &[u8], marked: bool) -> Result<Decoded, NotText> {
    let text = str::from_utf8(bytes).map_err(|error| {
        let before = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
        NotText::Mixed {
            line: count_line_ends(&before) + 1,
            byte: bytes[error.valid_up_to()],
        }
    })?;
    Ok(Decoded {
        text: text.into(),
        encoding: Encoding::Utf8 { marked },
    })
}

/// Whether reading the bytes as Windows-1252 would garble some. That code page does have pairs
/// that pass for UTF-8, such as `ß”`, but they are few and give no Western letter or sign.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let decoded = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    decoded().any(|found| matches!(found, '\u{a0}'..='ÿ' | '–'..='€'))
        || decoded().filter(|found| !found.is_ascii()).count() > 2 * strays
}

fn decode_utf16(bytes: &[u8], big_endian: bool, marked: bool) -> Result<Decoded, NotText> {
    let codec = if big_endian { UTF_16BE } else { UTF_16LE };
    let text = codec.decode_without_bom_handling_and_without_replacement(bytes);
    let text = text.ok_or(NotText::BrokenUtf16)?;
    Ok(Decoded {
        text: text.into_owned(),
        encoding: Encoding::Utf16 { big_endian, marked },
    })
}

impl Encoding {
    /// `None` if the encoding lacks one of the characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let with_mark = |marked: bool| {
            marked
                .then_some(BYTE_ORDER_MARK)
                .into_iter()
                .chain(text.chars())
        };
        match self {
            Self::Utf8 { marked } => Some(with_mark(marked).collect::<String>().into_bytes()),
            Self::Utf16 { big_endian, marked } => {
                let to_bytes = if big_endian {
                    u16::to_be_bytes
                } else {
                    u16::to_le_bytes
                };
                Some(
                    with_mark(marked)
                        .collect::<String>()
                        .encode_utf16()
                        .flat_map(to_bytes)
                        .collect(),
                )
            }
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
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
            encodings
                .extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, marked }));
        }
        for encoding in encodings {
            let bytes = encoding.encode(text).unwrap();
            assert_eq!(
                decode(&bytes),
                Ok(Decoded {
                    text: text.into(),
                    encoding
                })
            );
        }
    }

    #[test]
    fn a_mix_of_encodings_is_not_guessed_at() {
        assert_eq!(
            decode(b"caf\xc3\xa9\r\ncaf\xe9"),
            Err(NotText::Mixed {
                line: 2,
                byte: 0xE9
            })
        );
        assert_eq!(decode(b"\x93gro\xdf\x94").unwrap().text, "“groß”");
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(
            decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"),
            Err(NotText::Binary)
        );
        assert_eq!(
            decode(b"def a = 1 end;\0 and much more text"),
            Err(NotText::Binary)
        );
    }
}
