//! Files as people save them, in every language.

use std::fs;

use simlens_base::text::Encoding;
use simlens_test_support::Sandbox;

use super::templates;

const ENCODINGS: [Encoding; 4] = [
    Encoding::Utf8 { marked: true },
    Encoding::Utf16 {
        big_endian: false,
        marked: true,
    },
    Encoding::Utf16 {
        big_endian: true,
        marked: false,
    },
    Encoding::Windows1252,
];

/// What a model prints, which it must do without a warning.
fn output(name: &str, content: impl AsRef<[u8]>) -> String {
    let sandbox = Sandbox::new().with_file(name, content);
    sandbox.run(&["check", name, "--deny-warnings"]).expect(0);
    sandbox.run(&["run", name]).output()
}

#[test]
fn encodings_and_line_ends_change_nothing_and_are_kept() {
    for (name, text) in templates() {
        let clean = output(&name, text);
        for (encoding, line_end) in ENCODINGS.into_iter().zip(["\r", "\r\n", "\n", "\r\n"]) {
            let saved = |text: &str| encoding.encode(&text.replace('\n', line_end)).unwrap();
            assert_eq!(output(&name, saved(text)), clean, "{name} in {encoding:?}");
            let sandbox = Sandbox::new().with_file(&name, saved(&format!("\n\n{text}\n\n")));
            sandbox.run(&["fmt", &name]).expect(0);
            assert_eq!(
                fs::read(sandbox.path(&name)).unwrap(),
                saved(text),
                "{name} in {encoding:?}"
            );
        }
    }
}

#[test]
fn invisible_characters_and_a_missing_last_newline_change_nothing() {
    for (name, text) in templates() {
        let clean = output(&name, text);
        let variants = [
            text.replace("\n  ", "\n\u{a0}\u{a0}"),
            text.replace('\n', "\u{200b}\n"),
            text.replace('\n', " \t\n"),
            text.trim_end().into(),
        ];
        for variant in variants {
            assert_eq!(
                output(&format!("Modèles [2] & co/{name}"), &variant),
                clean,
                "{variant}"
            );
        }
    }
}

#[test]
fn a_binary_file_is_named_and_left_alone() {
    let bytes: Vec<u8> = (0..=255).cycle().take(4000).collect();
    for (name, _) in templates() {
        let sandbox = Sandbox::new().with_file(&name, &bytes);
        assert_eq!(
            sandbox
                .run(&["check", &name, "--format", "json"])
                .expect(1)
                .json()[0]["code"],
            "not-text"
        );
        sandbox.run(&["run", &name]).expect(1).says("binary");
        sandbox.run(&["fmt", &name]).expect(1).says("binary");
        sandbox.run(&["check", &name, "--fix"]).expect(1);
        assert_eq!(fs::read(sandbox.path(&name)).unwrap(), bytes);
    }
}

#[test]
fn a_line_separator_that_seems_to_end_a_comment_is_named() {
    let comments = [
        ("sem", "--"),
        ("seal", "//"),
        ("sl", ";"),
        ("acl", ";"),
        ("qlg", "%"),
    ];
    for (name, text) in templates() {
        let Some((_, comment)) = comments
            .iter()
            .find(|(end, _)| name.ends_with(&format!(".{end}")))
        else {
            continue;
        };
        let model = format!("{comment} harmless\u{2028}\n{comment} a\u{2028}lost\n{text}");
        let sandbox = Sandbox::new().with_file(&name, model);
        let found = sandbox.run(&["check", "--format=json"]).expect(0).json();
        assert_eq!(found.as_array().unwrap().len(), 1, "{name}");
        assert_eq!(found[0]["line"], 2, "{name}");
        assert!(found[0]["message"].as_str().unwrap().contains("U+2028"));
    }
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    const UNTIDY: &str = "def  a=1 end;";
    const TIDY: &str = "def a = 1 end;\n";

    #[test]
    fn fmt_keeps_links_and_permissions() {
        let sandbox = Sandbox::new()
            .with_file("real.sem", UNTIDY)
            .with_file("one.sem", UNTIDY);
        fs::set_permissions(sandbox.path("real.sem"), PermissionsExt::from_mode(0o640)).unwrap();
        symlink("real.sem", sandbox.path("link.sem")).unwrap();
        fs::hard_link(sandbox.path("one.sem"), sandbox.path("two.sem")).unwrap();
        sandbox.run(&["fmt", "link.sem", "one.sem"]).expect(0);
        assert!(sandbox.path("link.sem").is_symlink());
        assert_eq!(
            [sandbox.read("real.sem"), sandbox.read("two.sem")],
            [TIDY; 2]
        );
        assert_eq!(
            sandbox
                .path("real.sem")
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777,
            0o640
        );
        assert_eq!(fs::read_dir(sandbox.root()).unwrap().count(), 4);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let sandbox = Sandbox::new().with_file("m.sem", UNTIDY);
        fs::set_permissions(sandbox.path("m.sem"), PermissionsExt::from_mode(0o444)).unwrap();
        sandbox.run(&["fmt", "m.sem"]).expect(2).says("read-only");
        assert_eq!(sandbox.read("m.sem"), UNTIDY);
    }

    #[test]
    fn a_file_that_cannot_be_fixed_does_not_keep_the_others_from_it() {
        let faulty = "def a = 1 end";
        let sandbox = Sandbox::new()
            .with_file("a.sem", faulty)
            .with_file("b.sem", faulty);
        fs::set_permissions(sandbox.path("a.sem"), PermissionsExt::from_mode(0o444)).unwrap();
        let report = sandbox.run(&["check", "--fix", "--format=json"]).expect(2);
        assert_eq!(report.json().as_array().unwrap().len(), 1);
        assert_eq!(report.json()[0]["path"], "a.sem");
        assert_eq!(sandbox.read("b.sem"), "def a = 1 end;");
    }

    #[test]
    fn a_result_never_replaces_another_file_of_the_run() {
        let sandbox = Sandbox::new().with_file("m.sem", TIDY);
        fs::hard_link(sandbox.path("m.sem"), sandbox.path("m.csv")).unwrap();
        for (flags, reason) in [
            (&["--csv=m.csv"][..], "a file of the model"),
            (&["--csv=out", "--html=./out"], "the file of `--csv`"),
            (&["--strategy=s", "--csv=s"], "the file of `--strategy`"),
            (&["--csv=-"], "standard output"),
        ] {
            let arguments = [&["run", "m.sem"], flags].concat();
            sandbox.run(&arguments).expect(2).says(reason);
        }
        assert_eq!(sandbox.read("m.sem"), TIDY);
    }

    #[test]
    fn a_result_is_written_through_a_link_to_nothing() {
        let sandbox = Sandbox::new().with_file("m.sem", TIDY);
        symlink("page.html", sandbox.path("link.html")).unwrap();
        sandbox.run(&["run", "m.sem", "--html=link.html"]).expect(0);
        assert!(sandbox.path("link.html").is_symlink());
        assert!(sandbox.read("page.html").contains("<html"));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn paths_need_not_be_utf8() {
        use std::os::unix::ffi::OsStrExt;
        let sandbox = Sandbox::new();
        for (folder, library) in [(b"caf\xe8", TIDY), (b"caf\xe9", "def b = 1 end;")] {
            let folder = sandbox.root().join(std::ffi::OsStr::from_bytes(folder));
            fs::create_dir(&folder).unwrap();
            fs::write(folder.join("m.sem"), "include \"lib.sem\"; def c = a end;").unwrap();
            fs::write(folder.join("lib.sem"), library).unwrap();
        }
        let report = sandbox.run(&["check"]).expect(1);
        assert!(report.stdout.contains("unknown name `a`"));
        report.says("checked 4 files: 1 error");
    }

    #[test]
    fn loops_of_links_are_harmless() {
        let sandbox =
            Sandbox::new().with_file("m.sem", "include \"here/here/m.sem\";\ndef a = 1 end;\n");
        symlink(".", sandbox.path("here")).unwrap();
        symlink("loop.sem", sandbox.path("loop.sem")).unwrap();
        sandbox
            .run(&["check", "."])
            .expect(0)
            .says("checked 1 file");
        assert_eq!(
            sandbox.run(&["run", "m.sem", "--query", "a"]).output(),
            "1\n"
        );
        sandbox
            .run(&["check", "loop.sem"])
            .expect(2)
            .says("loop.sem");
    }

    #[test]
    fn a_device_is_never_read_to_its_end() {
        let sandbox = Sandbox::new().with_file("m.sem", "include \"/dev/zero\";\n");
        assert_eq!(
            sandbox
                .run(&["check", "m.sem", "--format", "json"])
                .expect(1)
                .json()[0]["code"],
            "missing-file"
        );
        sandbox
            .run(&["run", "/dev/zero", "--language", "sem"])
            .expect(1)
            .says("64 MiB");
    }
}
