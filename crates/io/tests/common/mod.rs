//! The same small inputs, in the forms in which people save them.

#![allow(dead_code, reason = "each test file uses a part of this")]

use std::io::Write;

use arbdet_io::{Meaning, ReadOptions, read};

/// Each holds the matrix [[2.5, -1, 0, 3], [-0.5, 4, 1, 0], [0, 2, 6, -1.25], [1, 0, -3, 7]].
pub fn matrices() -> Vec<Vec<u8>> {
    let rows = [
        ["2.5", "-1", "0", "3"],
        ["-0.5", "4", "1", "0"],
        ["0", "2", "6", "-1.25"],
        ["1", "0", "-3", "7"],
    ];
    let table = |open: &str, between: &str, close: &str| {
        rows.map(|row| format!("{open}{}{close}", row.join(between))).concat()
    };
    let labelled = |labels: [&str; 4], between: &str| -> String {
        labels
            .iter()
            .zip(rows)
            .map(|(label, row)| format!("{label}{between}{}\n", row.join(between)))
            .collect()
    };
    let list = |line: &dyn Fn(usize, usize, &str) -> String| -> String {
        (0..16).map(|k| line(k / 4 + 1, k % 4 + 1, rows[k / 4][k % 4]) + "\n").collect()
    };
    let (csv, triplets) = (table("", ",", "\n"), list(&|i, j, x| format!("{i} {j} {x}")));
    let by_columns: String = (0..16).map(|k| format!("{}\n", rows[k % 4][k / 4])).collect();
    let texts = [
        csv.clone(),
        csv.trim_end().into(),
        table("", "\t", "\r"),
        table("  ", "   ", " \r\n"),
        table("", ", ", ",\n"),
        table(",", ",", ",,\n"),
        table("| ", " | ", " |\n"),
        table("\"", "\",\"", "\"\n"),
        table("", " ", ";\n"),
        table("", " ", "  # a row\n"),
        table("", ";", "\n").replace('.', ","),
        table("", " ", "\n").replace('.', ","),
        table("\"", "\",\"", "\"\n").replace('.', ","),
        csv.replace('-', "−"),
        csv.replace("2.5", "5/2").replace("-1.25", "-0.125D+01"),
        format!("sep=,\nRun 3, cold\n\n# note\n{csv},,,\n"),
        format!("Results of run 3\n{}", table("", " ", "\n")),
        format!("4\n{}", table("", " ", "\n")),
        format!("a,b,c,d\n{csv}"),
        format!("0,1,2,3\n{csv}"),
        format!(",0,1,2,3\n{}", labelled(["0", "1", "2", "3"], ",")),
        format!(",a,b,c,d\n{}", labelled(["0", "1", "2", "3"], ",")),
        format!("state,1,2,3,4\n{}", labelled(["1", "2", "3", "4"], ",")),
        format!("   0 1 2 3\n{}", labelled(["0", "1", "2", "3"], " ")),
        format!(
            "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n{}",
            labelled(["\"1\"", "\"2\"", "\"3\"", "\"4\""], ",")
        ),
        format!(
            "\"a b\" \"c\" \"d\" \"e\"\n{}",
            labelled(["\"a b\"", "\"c\"", "\"d\"", "\"e\""], " ")
        ),
        format!("     [,1] [,2] [,3] [,4]\n{}", labelled(["[1,]", "[2,]", "[3,]", "[4,]"], " ")),
        labelled(["w", "x", "y", "z"], "\t"),
        format!(",w,x,y,z\n{}", labelled(["w", "x", "y", "z"], ",").replacen('\n', "\n,,,,\n", 1)),
        format!("```csv\n{}```\n", csv.replace("2.5", "２．５")),
        format!("[{}]", table("[", " ", "]\n ")),
        format!("A = np.array([{}], dtype=float64)", table("[", ",\n ", "], ")),
        format!("A = [{}];", table("", ", ", "; ")),
        format!("A = [\n{}]", table("", " ", "\n")),
        format!("{{{}}}", table("{", ", ", "},")),
        format!("[{}]", table("[np.float64(", "), np.float64(", ")],")),
        table("", " ", "; ").trim_end().into(),
        triplets.clone(),
        format!("4 4 16\n{triplets}"),
        list(&|i, j, x| format!("{} {} {x}", i - 1, j - 1)),
        list(&|i, j, x| format!("{i}.000e+00,{j}.0,{x}")),
        format!("value,col,row\n{}", list(&|i, j, x| format!("{x},{j},{i}"))),
        format!("# j i x\n{}", list(&|i, j, x| format!("{j} {i} {x}"))),
        format!(",i,j,v\n{}", list(&|i, j, x| format!("{},{i},{j},{x}", 4 * i + j - 5))),
        format!(
            "%%MatrixMarket matrix coordinate real general\n% note\n\n4 4 16\n\n{triplets}% end"
        ),
        format!("%%matrixmarket MATRIX Array Real General\r\n4 4\r\n{by_columns}"),
    ];
    let mut files: Vec<Vec<u8>> = texts.into_iter().map(String::into_bytes).collect();
    let titled = format!("Größe\n{csv}");
    files.push(format!("\u{feff}{titled}").into_bytes());
    files.push(format!("\u{feff}{titled}").encode_utf16().flat_map(u16::to_le_bytes).collect());
    files.push(titled.encode_utf16().flat_map(u16::to_be_bytes).collect());
    files.push(titled.chars().map(|c| c as u8).collect());
    let values = || rows.iter().flatten().map(|x| x.parse::<f64>().unwrap());
    files.push(npy("<f8", false, "4, 4", values().flat_map(f64::to_le_bytes)));
    files.push(npy(
        ">f4",
        true,
        "4, 4",
        by_columns.lines().flat_map(|x| x.parse::<f32>().unwrap().to_be_bytes()),
    ));
    files.push(npy(
        "<f8",
        false,
        "16, 3",
        triplets.split_whitespace().flat_map(|x| x.parse::<f64>().unwrap().to_le_bytes()),
    ));
    files.push(gzip(triplets.as_bytes()));
    files
}

pub fn npy(
    kind: &str,
    by_columns: bool,
    shape: &str,
    data: impl IntoIterator<Item = u8>,
) -> Vec<u8> {
    let order = if by_columns { "True" } else { "False" };
    let header = format!(
        "{:117}\n",
        format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}")
    );
    b"\x93NUMPY\x01\0\x76\0".iter().copied().chain(header.bytes()).chain(data).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The non-zero entries as `label→label=value`, sorted, and the warnings.
pub fn shown(file: impl AsRef<[u8]>, options: &ReadOptions) -> (String, String) {
    let input = read(file.as_ref(), "f", options)
        .unwrap_or_else(|error| panic!("{error} in {:?}", String::from_utf8_lossy(file.as_ref())));
    let entries = &input.entries;
    let mut list: Vec<String> = entries
        .iter()
        .filter(|entry| entry.2 != 0.0)
        .map(|(i, j, x)| format!("{}→{}={x}", entries.label(i), entries.label(j)))
        .collect();
    list.sort();
    (list.join(" "), input.warnings.join("; "))
}

pub fn refusal(file: impl AsRef<[u8]>, meaning: Meaning) -> String {
    match read(file.as_ref(), "f", &ReadOptions::new().meaning(meaning)) {
        Ok(input) => format!("accepted as {input:?}"),
        Err(error) => error.to_string(),
    }
}
