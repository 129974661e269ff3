//! URIs and the database's paths. The conversion is the same on every platform.

use simlens_base::FilePath;
use url::Url;

use simlens_model::disk::{escaped, unescaped};

/// A URI that names no file, such as `untitled:1`, is its own path.
pub fn to_path(uri: &Url) -> FilePath {
    if uri.scheme() != "file" {
        return FilePath::new(uri.as_str());
    }
    let path = percent_decode(uri.path());
    match (uri.host_str(), path.as_bytes()) {
        (Some(host), _) => FilePath::new(&format!("//{host}{path}")),
        (None, [b'/', letter, b':'] | [b'/', letter, b':', b'/' | b'\\', ..])
            if letter.is_ascii_alphabetic() =>
        {
            FilePath::new(&path[1..].replace('\\', "/"))
        }
        (None, _) => FilePath::new(&path),
    }
}

/// `None` for a path that is not absolute.
pub fn from_path(path: &FilePath) -> Option<Url> {
    let encoded = percent_encode(path.as_str());
    let slashes = match encoded.as_bytes() {
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    Url::parse(&format!("file:{slashes}{encoded}"))
        .ok()
        .filter(|_| path.is_absolute())
}

fn percent_decode(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece
            .get(..2)
            .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece[if byte.is_some() { 2 } else { 0 }..].bytes());
    }
    escaped(&bytes)
}

fn percent_encode(text: &str) -> String {
    let encode = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'~' | b'/' | b':' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    unescaped(text).into_iter().map(encode).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_leads_to_one_path_and_back() {
        for (uri, path) in [
            (
                "file:///a/Mod%C3%A8les%20%5Bv2%5D/m.sem",
                "/a/Modèles [v2]/m.sem",
            ),
            ("file:///a/Modèles%20[v2]/m.sem", "/a/Modèles [v2]/m.sem"),
            ("file://localhost/a/100%25%23%3F.sem", "/a/100%#?.sem"),
            ("file:///caf%E9/m.sem", "/caf\u{10fee9}/m.sem"),
            ("file:///a/50%.sem", "/a/50%.sem"),
            ("file:///c%3A/My%20Models/m.sem", "C:/My Models/m.sem"),
            ("file:///C:/a%5Cm.sem", "C:/a/m.sem"),
            ("file://server/share/m.sem", "//server/share/m.sem"),
        ] {
            let found = to_path(&Url::parse(uri).unwrap());
            assert_eq!(found.as_str(), path);
            assert_eq!(to_path(&from_path(&found).unwrap()), found);
        }
    }

    #[test]
    fn other_schemes_are_not_on_disk() {
        let path = to_path(&Url::parse("untitled:Untitled-1").unwrap());
        assert_eq!((path.is_absolute(), from_path(&path)), (false, None));
    }
}
