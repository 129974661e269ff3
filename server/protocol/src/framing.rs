//! Messages with a `Content-Length` header, as LSP and DAP have them.

use std::io::{self, BufRead, Read, Write};

/// Room for the largest source file, even if each of its bytes is escaped.
const MAX_MESSAGE_BYTES: u64 = 512 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// The next message, or `None` at the end. Lines that are no header are passed over, and
/// a message that is too large comes as an empty one.
pub fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => break length,
            _ => {}
        }
    };
    let mut body = Vec::new();
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut input.take(length), &mut io::sink())?;
    } else {
        input.take(length).read_to_end(&mut body)?;
    }
    Ok(Some(body))
}

/// Writes to standard output.
pub fn write_body(body: &[u8]) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes())?;
    output.write_all(body)?;
    output.flush()
}
