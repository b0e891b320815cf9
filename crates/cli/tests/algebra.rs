//! Complex determinants, `solve` and `inverse --select`.

mod common;

use common::{Folder, assert_near};

const HERMITIAN: &str =
    "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 2 0\n2 1 1 2\n2 2 1 0\n";

#[test]
fn a_complex_file_has_a_determinant_and_nothing_else() {
    let folder = Folder::new();
    folder.write("h.mtx", HERMITIAN);
    folder.write("s.mtx", &HERMITIAN.replace("hermitian", "symmetric"));
    assert_near(&folder.json("det h.mtx")["real"], -3.0);
    let symmetric = folder.json("det s.mtx");
    assert_near(&symmetric["real"], 5.0);
    assert_near(&symmetric["imaginary"], -4.0);
    for command in ["top h.mtx", "inverse h.mtx", "det h.mtx --prove", "det h.mtx -k 3"] {
        assert!(folder.run(command, 1).1.contains("complex"), "{command}");
    }
}

#[test]
fn sides_go_by_rows_or_by_labels() {
    let folder = Folder::new();
    folder.write("a.csv", ",x,y\nx,1,2\ny,3,4\n");
    for (name, text) in
        [("column", "5\n11\n"), ("row", "5 11\n"), ("labelled", "state,b\ny,11\nx,5\n")]
    {
        folder.write(name, text);
        let found = folder.json(&format!("solve a.csv {name}"));
        assert_near(&found["solution"][0], 1.0);
        assert_near(&found["solution"][1], 2.0);
    }
    folder.write("long", "1\n2\n3\n");
    assert!(folder.run("solve a.csv long", 1).1.contains("expected 2 rows"));
    folder.write("singular.csv", "1,2\n2,4\n");
    assert!(folder.run("solve singular.csv column", 1).1.contains("singular"));
    let (diagonal, _) = folder.run("inverse a.csv --select diagonal --csv -", 0);
    let value = |line: &str| line.rsplit(',').next().unwrap().parse::<f64>().unwrap();
    assert!(
        diagonal
            .lines()
            .skip(1)
            .map(value)
            .zip([-2.0, -0.5])
            .filter(|(x, y)| (x - y).abs() < 1e-14)
            .count()
            == 2
    );
}

#[test]
fn a_generated_matrix_stores_no_zero_and_reads_back_the_same() {
    let folder = Folder::new();
    let [market, list] = ["mtx", "csv"].map(|ending| {
        folder.run(&format!("generate plant -n 60 --output plant.{ending}"), 0);
        folder.json(&format!("det plant.{ending} --method exact"))["exact"].clone()
    });
    assert!(market == list && market.is_string());
    assert!(folder.read("plant.csv").contains(",0e") && !folder.read("plant.mtx").contains(" 0e"));
}
