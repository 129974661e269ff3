use std::io::{Cursor, Write};

use simlens_sim::Random;

use crate::{
    Cell, CellType, Column, DataError, guess_columns, read_grid, read_table, read_text_table,
};

const CLEAN: &str = "Ames, A|31|70.5|true|0|Bö|8|24.25|false|1";

fn people() -> Vec<Column> {
    let job = CellType::Symbol(vec!["BAKER".into(), "TIN_SMITH".into()]);
    let names = ["name", "age", "body_mass", "smoker", "job"];
    let types = [
        CellType::Text,
        CellType::Integer,
        CellType::Double,
        CellType::Boolean,
        job,
    ];
    let column = |(name, ty): (&str, _)| Column {
        name: name.into(),
        ty,
    };
    names.into_iter().zip(types).map(column).collect()
}

/// The cells and then the warnings, or else the error.
fn shown(cells: Vec<String>, warnings: Result<Vec<DataError>, DataError>) -> String {
    match warnings {
        Ok(warnings) => {
            (warnings.iter()).fold(cells.join("|"), |all, one| format!("{all} ! {one}"))
        }
        Err(error) => error.to_string(),
    }
}

fn table(bytes: impl AsRef<[u8]>, columns: &[Column]) -> String {
    let mut cells = Vec::new();
    let summary = read_table(bytes.as_ref(), columns, |cell| {
        cells.push(match cell {
            Cell::Integer(value) => value.to_string(),
            Cell::Double(value) => value.to_string(),
            Cell::Boolean(value) => value.to_string(),
            Cell::Text(text) => text.into(),
            Cell::Symbol(position) => position.to_string(),
        })
    });
    if let Ok(summary) = &summary {
        assert_eq!(summary.rows * columns.len(), cells.len());
    }
    shown(cells, summary.map(|summary| summary.warnings))
}

fn column(bytes: &str, ty: CellType) -> String {
    table(
        bytes,
        &[Column {
            name: "x".into(),
            ty,
        }],
    )
}

fn grid(bytes: impl AsRef<[u8]>) -> String {
    let mut cells = Vec::new();
    let summary = read_grid(bytes.as_ref(), |value| cells.push(value.to_string()));
    if let Ok(summary) = &summary {
        assert_eq!(summary.width * summary.height, cells.len());
        cells.insert(0, format!("{}x{}", summary.width, summary.height));
    }
    shown(cells, summary.map(|summary| summary.warnings))
}

#[track_caller]
fn assert_has(found: &str, piece: &str) {
    assert!(found.contains(piece), "no {piece:?} in {found:?}");
}

/// A workbook with one sheet. A cell is a number, `TRUE`, `FALSE`, empty, or else a text.
fn workbook(rows: &[&[&str]]) -> Vec<u8> {
    let mut sheet = String::new();
    for (row, line) in rows.iter().zip(1..) {
        sheet += &format!("<row r=\"{line}\">");
        for (cell, column) in row.iter().zip('A'..) {
            let (ty, content) = match *cell {
                "" => continue,
                "TRUE" | "FALSE" => ("b", format!("<v>{}</v>", u8::from(*cell == "TRUE"))),
                _ if cell.parse::<f64>().is_ok() => ("n", format!("<v>{cell}</v>")),
                _ => ("inlineStr", format!("<is><t>{cell}</t></is>")),
            };
            sheet += &format!("<c r=\"{column}{line}\" t=\"{ty}\">{content}</c>");
        }
        sheet += "</row>";
    }
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="rId1" Type="{kinds}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let sheets = r#"<sheets><sheet name="a" sheetId="1" r:id="rId1"/></sheets>"#;
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{kinds}">{sheets}</workbook>"#),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            link("worksheet", "worksheets/sheet1.xml"),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{sheet}</sheetData></worksheet>"),
        ),
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const FORMS: [&str; 5] = [
    "name,age,body_mass,smoker,job\n\"Ames, A\",31,70.5,true,BAKER\nBö,8,24.25,false,TIN_SMITH\n",
    "\u{feff}Census, 2031;;;;;\r\n;;;;;\r\nJob;Note;Body Mass;AGE;Smoker;Name\r\nbaker;\"a\r\nb\";70,5;31,0;YES;Ames, A\r\n;;;;;\r\nTin smith;;24,25;8;no;Bö",
    "sep=\t\rname\tage\tbody-mass\tsmoker\tjob\t\rAmes, A\t31\t7.05e1\t1\tBaker\t\r\rBö\t8.0\t24.25\t0\ttin_smith\t\r",
    "\"\",\"name\", \"age\" , Body.Mass ,smoker,job\n1,\"Ames, A\", \"31\",70.5 ,T,BAKER,,\n2, Bö ,+8,24.25,F,TIN_SMITH,,\n\u{1a}",
    "name;age;bodymass;smoker;job\nAmes, A;31;70.5;true;BAKER\nBö;8;24.25;false;TIN_SMITH\n",
];

#[test]
fn every_usual_form_of_a_table_reads_alike() {
    for form in FORMS {
        assert_eq!(table(form, &people()), CLEAN, "{form}");
    }
    let utf16 = FORMS[1].encode_utf16().flat_map(u16::to_le_bytes);
    assert_eq!(table(Vec::from_iter(utf16), &people()), CLEAN);
    let latin = FORMS[0].chars().map(|next| next as u8);
    assert_eq!(table(Vec::from_iter(latin), &people()), CLEAN);
    let rows: [&[&str]; 5] = [
        &["Census"],
        &[],
        &["", "name", "age", "body mass", "smoker", "job"],
        &["", "Ames, A", "31", "70.5", "TRUE", "baker", "", "a note"],
        &["", "Bö", "8", "24,25", "FALSE", "TIN_SMITH"],
    ];
    assert_eq!(table(workbook(&rows), &people()), CLEAN);
}

#[test]
fn an_error_names_the_line_the_column_and_the_cell() {
    let header = "name,age,body_mass,smoker,job\r\n\r\n\"a\nb\",1,1,true,BAKER\r";
    for (row, piece) in [
        (
            "c,ten,1,true,BAKER",
            "line 5, column `age`: `ten` is no integer",
        ),
        (
            "c,3.5,1,true,BAKER",
            "`3.5` is no integer; read the column as doubles",
        ),
        ("c,9223372036854775808,1,true,BAKER", "it is too large"),
        ("c,,1,true,BAKER", "line 5, column `age`: the cell is empty"),
        (
            "c,1,\"1,5\",true,BAKER",
            "`1,5` is no number; where commas part the cells",
        ),
        ("c,1,1e999,true,BAKER", "`1e999` is no number"),
        ("c,1,1,2,BAKER", "column `smoker`: `2` is not `true`"),
        ("c,1,1,true,cook", "`cook` is not `BAKER` or `TIN_SMITH`"),
        (
            "c,1,1,5,true,BAKER",
            "line 5: the row has 6 cells, and the header has 5",
        ),
        ("c,1,1", "the cell is empty; the row has 3 cells"),
        (
            "c,1,1,true,\"BAKER\nd,1,1,true,BAKER\n",
            "line 5: a quote is opened",
        ),
        (
            "name,age,body_mass,smoker,job",
            "line 5: the header is repeated",
        ),
    ] {
        assert_has(&table(format!("{header}{row}"), &people()), piece);
    }
    for (file, piece) in [
        (
            &b"title\nname,age,bodymas,smoker,job,z\n"[..],
            "line 2: there is no column `body_mass`; the nearest is `bodymas`",
        ),
        (
            b"name,Age,AGE,body_mass,smoker,job\n",
            "`age` could be column 2 or column 3",
        ),
        (b"a;b\n1;2\n", "the header has `a` and `b`"),
        (b"\n \n", "it is empty"),
        (b"\x89PNG\0\0\0\rIHDR1234567890123456789012345", "binary"),
        (b"\xD0\xCF\x11\xE0", "an old or a protected Excel workbook"),
        (
            b"PK\x03\x04 cut short",
            "cannot be read as an `.xlsx` workbook",
        ),
    ] {
        assert_has(&table(file, &people()), piece);
    }
    assert_has(
        &table(",".repeat(1 << 21), &people()),
        "more cells than the limit",
    );
}

#[test]
fn gaps_are_counted_in_one_warning() {
    assert_eq!(
        table(
            "name,age,body_mass,smoker,job\na,1,,true,BAKER\nNA,1,NA,true,BAKER\n",
            &people()
        ),
        "a|1|NaN|true|0||1|NaN|true|0 ! the file, line 2, column `body_mass`: \
        3 cells from here on are empty or `NA`, and are read as NaN (2) or \"\" (1)"
    );
    assert_has(
        &column("x,y\n1\n2\n", CellType::Integer),
        "1|2 ! the file, line 2: the row has 1 cell",
    );
}

#[test]
fn a_mark_between_thousands_is_never_taken_for_a_decimal_one_in_silence() {
    for (file, expected) in [
        ("x;y\n1,234;0\n", "1.234"),
        ("x,y\n1.234,0\n", "1.234"),
        ("x;y\n1.234;0\n0.5;0\n", "1.234|0.5"),
        ("x\n1,234\n70,5\n", "1.234|70.5"),
    ] {
        assert_eq!(column(file, CellType::Double), expected);
    }
    for (file, piece) in [
        (
            "x;y\n1.234;0\n",
            "1.234 ! the file, line 2, column `x`: `1.234` could be 1.234 or 1234",
        ),
        ("x\ty\n1,234\t0\n", "and is read as the first"),
        (
            "x;y\n1.234;0\n70,5;0\n",
            "other numbers have another decimal mark",
        ),
        (
            "x;y\n1.234,5;0\n",
            "is no number; save the numbers without marks",
        ),
    ] {
        assert_has(&column(file, CellType::Double), piece);
    }
    assert_has(
        &column("x;y\n1.000;0\n", CellType::Integer),
        "`1.000` is no integer",
    );
    assert_eq!(
        column("x,y\n1.000,0\n−2e3,0\n", CellType::Integer),
        "1|-2000"
    );
}

#[test]
fn a_table_is_read_as_text_and_its_types_are_guessed() {
    let design =
        read_text_table(b"My design;;\n\nrate;sizes;\n0,5;{1, 2, 3, 4};\n7;{};\n").unwrap();
    assert_eq!(design.header, ["rate", "sizes"]);
    let rows = design
        .rows
        .iter()
        .map(|row| format!("{}: {}", row.line, row.cells.join("|")));
    assert_eq!(Vec::from_iter(rows), ["4: 0.5|{1, 2, 3, 4}", "5: 7|{}"]);
    assert_eq!(read_text_table(b"rate\n1\n2\n").unwrap().rows.len(), 2);
    assert_eq!(
        read_text_table(b"place,2020,2021\nx,1,2\n")
            .unwrap()
            .header
            .len(),
        3
    );

    let file = b"a,b,c,d,e,f\n1,1,yes,007,F,\n2,NA,No,8,F,\n";
    let types = guess_columns(file, || {})
        .unwrap()
        .into_iter()
        .map(|column| column.ty);
    let [integer, double, boolean, text] = [
        CellType::Integer,
        CellType::Double,
        CellType::Boolean,
        CellType::Text,
    ];
    assert_eq!(
        Vec::from_iter(types),
        [integer, double, boolean, text.clone(), text.clone(), text]
    );
}

const GRIDS: [&str; 7] = [
    "1 2 3.5\n-4 5 6\n",
    "  1\t2   3,5\r\n\r\n -4  5\t6",
    "Heights, in m\na,b,c\n1, 2, 3.5,\n-4, 5, 6,\n",
    "1;2;3,5\n;;\n\"-4\";5;6\n",
    "1\t2\t3,5\r-4\t5\t6\r",
    "NCOLS 3\nNROWS 2\nxllcorner 0.5\nyllcorner 0\ncellsize 1\n1 2 3.5\n-4 5 6\n",
    "ncols\t3\nnrows\t2\n1 2\n3.5 -4\n5 6\n",
];

#[test]
fn every_usual_form_of_a_grid_reads_alike() {
    for form in GRIDS {
        assert_eq!(grid(form), "3x2|1|2|3.5|-4|5|6", "{form}");
    }
    assert_eq!(
        grid(workbook(&[&[], &["", "1", "2"], &["", "3", "4"]])),
        "2x2|1|2|3|4"
    );
    assert_eq!(
        grid("ncols 2\nnrows 1\nNODATA_value -9999\n-9999.0 1\n"),
        "2x1|NaN|1"
    );
    for (file, piece) in [
        (
            "1,,3\n4,5,NA\n",
            "3x2|1|NaN|3|4|5|NaN ! the file, line 1, column 2: 2 cells",
        ),
        (
            "1 2 3\n\n4 5\n",
            "line 3: the row has 2 cells, and that in line 1 has 3",
        ),
        ("1,2\n3,4,5\n", "line 2: the row has 3 cells"),
        ("l 2 3\n4 5 6\n", "line 1, column 1: `l` is no number"),
        (
            "1 2\n3 4\nTotal 5\n",
            "line 3, column 1: `Total` is no number",
        ),
        (
            "ncols 2\nnrows 3\n1 2\n3 4\n",
            "says 2 columns and 3 rows, but there are 4 numbers",
        ),
        ("ncols 0\nnrows 3\n1\n", "line 1: `ncols` cannot be `0`"),
        ("ncols 2\n1 2\n", "has no `nrows`"),
        ("a,b\n", "it has no row of numbers"),
    ] {
        assert_has(&grid(file), piece);
    }
}

/// `table` and `grid` also check that the summary fits the cells.
#[test]
fn damaged_files_are_read_or_refused() {
    let mut random = Random::new(1);
    let book = workbook(&[&["name", "age"], &["a", "1"]]);
    let files = FORMS
        .iter()
        .chain(&GRIDS)
        .map(|form| form.as_bytes())
        .chain([&book[..]]);
    for file in files.flat_map(|file| std::iter::repeat_n(file, 60)) {
        let mut bytes = file.to_vec();
        for _ in 0..=random.index(3) {
            let (at, stray) = (random.index(bytes.len()), b"\",;\t\r\n 0.-\xC3\0");
            match random.index(3) {
                0 => _ = bytes.remove(at),
                1 => bytes.insert(at, stray[random.index(stray.len())]),
                _ => bytes[at] = stray[random.index(stray.len())],
            }
        }
        table(&bytes, &people());
        grid(&bytes);
        _ = (read_text_table(&bytes), guess_columns(&bytes, || {}));
    }
}
