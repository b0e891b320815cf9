//! Undirected graphs, headers that say what a file means, and workbooks.

mod common;

use std::io::Write;

use common::{Folder, assert_near};

const TOWNS: &str = include_str!("../../../examples/towns.csv");

#[test]
fn spanning_trees_by_weight_and_by_score() {
    let folder = Folder::new();
    folder.write("towns.csv", TOWNS);
    assert_eq!(folder.json("det towns.csv --as edges --unweighted")["exact"], "21");
    let scores = |flags: &str| {
        let listed = folder.json(&format!("top towns.csv --as edges --score min {flags}"));
        Vec::from_iter(
            listed["arborescences"]
                .as_array()
                .unwrap()
                .iter()
                .map(|tree| tree["score"].as_f64().unwrap()),
        )
    };
    assert_eq!(scores("-k 3"), [17.0, 19.0, 20.0]);
    assert_eq!(scores("-k 1 --require Oak,Cedar --forbid Birch,Ash"), [23.0]);
    let shares = folder.json("marginals towns.csv --as edges --draw shares.svg");
    let share = |edge: &serde_json::Value| edge["share"].as_str().unwrap().parse::<f64>().unwrap();
    let shares = Vec::from_iter(shares["arcs"].as_array().unwrap().iter().map(share));
    assert!(shares.len() == 7 && (shares.iter().sum::<f64>() - 4.0).abs() < 1e-13);
    let (report, _) = folder.run("top towns.csv --as edges -k 2 --draw trees", 0);
    assert!(report.contains("Ash–Cedar") && !report.contains('→'));
    for picture in ["shares.svg", "trees/sheet.svg"] {
        assert!(!folder.read(picture).contains("polygon"), "{picture} has arrowheads");
    }
    assert_eq!(folder.read("trees/arborescence-001.dot").matches(" -- ").count(), 7);
    folder.write("parts.txt", "a b\nc d\n");
    assert!(folder.run("top parts.txt --as edges", 0).1.contains("a and c are not connected"));
}

#[test]
fn arcs_by_score_may_have_any_root() {
    let folder = Folder::new();
    folder.write("words.csv", "from,to,x\nsaw,I,4\nsaw,it,3\nI,it,1\nI,saw,0\n");
    let best = &folder.json("top words.csv --score max")["arborescences"][0];
    assert!(best["root"] == "saw" && best["score"] == 7.0 && best["weight"].is_null());
    assert_eq!(best["arcs"].as_array().unwrap().len(), 2);
    assert_eq!(folder.json("top words.csv --score max --root I")["arborescences"][0]["score"], 3.0);
}

#[test]
fn a_header_makes_rates_in_every_command() {
    let folder = Folder::new();
    folder.write("r.csv", "from,to,rate\na,b,1\na,c,2\nb,a,30\nb,c,4\nc,a,5\nc,b,60\n");
    for command in ["det", "top", "marginals", "sample", "formula"] {
        let [implied, said] = ["", " --as rates"]
            .map(|flag| folder.run(&format!("{command} r.csv --root a{flag}"), 0));
        assert!(
            implied.0 == said.0 && implied.1.contains("header says") && !said.1.contains("header"),
            "{command}"
        );
    }
    assert_near(&folder.json("det r.csv --root a")["det"], 1970.0);
    assert_near(&folder.json("det r.csv --root a --as arcs")["det"], 126.0);
}

/// A workbook with these sheets, each of which is given as the XML of its rows.
fn write_workbook(folder: &Folder, sheets: &[(&str, &str)]) {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive =
        zip::ZipWriter::new(std::fs::File::create(folder.0.path().join("book.xlsx")).unwrap());
    let mut add = |name: &str, text: String| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    };
    let each = |item: &dyn Fn(usize, &str) -> String| {
        String::from_iter(sheets.iter().enumerate().map(|(k, own)| item(k, own.0)))
    };
    let link = |id: &str, kind: &str, to: &str| {
        format!(r#"<Relationship Id="{id}" Type="{SCHEMA}/{kind}" Target="{to}"/>"#)
    };
    add(
        "_rels/.rels",
        format!(
            "<Relationships>{}</Relationships>",
            link("b", "officeDocument", "xl/workbook.xml")
        ),
    );
    let names = each(&|k, name| format!(r#"<sheet name="{name}" sheetId="{k}" r:id="s{k}"/>"#));
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{names}</sheets></workbook>"#),
    );
    let links = each(&|k, _| link(&format!("s{k}"), "worksheet", &format!("worksheets/{k}.xml")));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    for (k, (_, rows)) in sheets.iter().enumerate() {
        add(
            &format!("xl/worksheets/{k}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    archive.finish().unwrap();
}

#[test]
fn sheets_of_a_workbook() {
    let folder = Folder::new();
    let matrix = r#"<row r="3"><c r="B3"><v>2.5</v></c><c r="C3"><f>1-2</f><v>-1</v></c></row>
        <row r="4"><c r="B4"><v>1</v></c><c r="C4"><v>4</v></c></row>"#;
    let failed = matrix.replace(r#"<c r="C4"><v>4</v>"#, r#"<c r="C4" t="e"><v>#DIV/0!</v>"#);
    let unsaved = matrix.replace("<v>-1</v>", "");
    write_workbook(
        &folder,
        &[("Empty", ""), ("Good", matrix), ("Failed", &failed), ("Unsaved", &unsaved)],
    );
    let (report, warning) = folder.run("det book.xlsx", 0);
    assert!(
        report.contains("determinant  11") && warning.contains(r#""Good" was read"#),
        "{report}{warning}"
    );
    assert!(folder.run("det book.xlsx --sheet failed", 1).1.contains("line 4"));
    assert!(folder.run("det book.xlsx --sheet Unsaved", 1).1.contains("C3"));
    assert!(folder.run("det book.xlsx --sheet Other", 1).1.contains("Empty, Good"));
}
