//! Courses, fluxes, tables as CSV, and the pictures of rates on the command line.

mod common;

use common::{Folder, assert_near};

fn with_cycle() -> Folder {
    let folder = Folder::new();
    let lines = "a,b,k1,2\nb,c,k2,3\nc,a,k3,5\nb,a,k4,1\nc,b,k5,1\na,c,k6,1\n";
    folder.write("cycle.csv", &format!("from,to,name,rate\n{lines}"));
    folder
}

#[test]
fn a_course_says_what_it_promises_and_steps_say_their_error() {
    let folder = Folder::new();
    folder.write("decay.txt", "a b 1\n");
    let found = folder.json("evolve decay.txt --times 30,2 --start a");
    assert_eq!(found["promise"], "relative");
    assert_near(&found["probabilities"][0][0], f64::exp(-30.0));
    assert_near(&found["probabilities"][1][0], f64::exp(-2.0));
    let steps = "evolve decay.txt --dt 1 --steps 3 --start a";
    let error = folder.json(steps)["step_error"].as_f64().unwrap();
    assert!((error / (0.5 - f64::exp(-1.0)) - 1.0).abs() < 0.1);
    assert!(folder.run(steps, 0).0.contains("--times"));
    assert!(!folder.run("evolve decay.txt --dt 1e-4 --steps 3 --start a", 0).0.contains("--times"));
    folder.run(&format!("{steps} --times 1"), 2);
    folder.run("evolve decay.txt --times -1 --start a", 2);
}

#[test]
fn a_cycle_turns_and_its_picture_has_the_numbers() {
    let folder = with_cycle();
    let found = folder.json("fluxes cycle.csv --draw f.svg");
    (0..3).for_each(|pair| assert_near(&found["fluxes"][pair]["net"], 29.0 / 44.0));
    assert_eq!(folder.read("f.svg").matches(">0.659<").count(), 3);
}

#[test]
fn logarithms_of_rates_may_be_beyond_a_double() {
    let folder = Folder::new();
    let check = |text: &str, ratio: f64| {
        folder.write("cold.txt", text);
        let found = folder.json("equilibrium cold.txt --log-rates");
        assert_eq!(found["probabilities"].as_array().unwrap().len(), 2, "{text}");
        let share: f64 = found["probabilities"][1].as_str().unwrap().parse().unwrap();
        assert!((share * (1.0 + ratio) - 1.0).abs() < 1e-11, "{text}");
    };
    for text in [
        "a b -3000\nb a -2999\n",
        "1 2 0\n2 1 1\n1 2 -inf\n",
        "from,to,ln_rate\na,b,-1\nb,a,0\n",
        "from,to,kf,kr\na,b,-1,0\n",
        "from,to,kf,kr\na,b,-1,\nb,a,0,\n",
        "a <-> b -1 0\n",
        "-inf -1\n0 -inf\n",
        ",a,b\na,,-1\nb,0,\n",
        "%%MatrixMarket matrix array real general\n2 2\n-inf\n0\n-1\n-inf\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 -1\n2 1 0\n",
    ] {
        check(text, f64::exp(1.0));
    }
    folder.write("hot.txt", "a b inf\nb a 0\n");
    assert!(folder.run("equilibrium hot.txt --log-rates", 1).1.contains("line 1"));
}

#[test]
fn every_table_can_be_had_as_csv() {
    let folder = with_cycle();
    folder.write("b.txt", "1\n2\n3\n");
    for (command, lines) in [
        ("top paper.csv -k 4", 5),
        ("sample paper.csv -k 2 --seed 1", 3),
        ("routes paper.csv --to 3 -k 2", 3),
        ("marginals paper.csv", 10),
        ("inverse paper.csv", 4),
        ("solve paper.csv b.txt", 4),
        ("equilibrium cycle.csv", 4),
        ("fluxes cycle.csv", 4),
        ("evolve cycle.csv --times 1,2 --start a", 3),
        ("passage cycle.csv --to a", 4),
        ("fates cycle.csv --to a --to b", 4),
        ("reduce cycle.csv --keep a,b", 3),
        ("coefficients cycle.csv", 4),
    ] {
        let (printed, _) = folder.run(&format!("{command} --csv -"), 0);
        folder.run(&format!("{command} --csv table.csv"), 0);
        assert_eq!(printed, folder.read("table.csv"), "{command}");
        let mut reader = csv::Reader::from_reader(printed.as_bytes());
        assert_eq!(1 + reader.records().map(Result::unwrap).count(), lines, "{command}");
    }
}

#[test]
fn pictures_of_rates_keep_their_names_and_mark_the_root() {
    let folder = with_cycle();
    folder.run("top cycle.csv --root a -k 1 --draw trees", 0);
    let tree = folder.read("trees/arborescence-001.svg");
    assert!(
        tree.contains("k2 = 3") && tree.contains("k3 = 5") && tree.contains("follow the rates")
    );
    folder.run("marginals cycle.csv --root a --draw m.svg", 0);
    assert!(folder.read("m.svg").contains("ringed"));
    folder.write("rival.csv", "from,to,rate\na,b,1\nb,c,1\na,c,1e-6\n");
    folder.run("routes rival.csv --from a --to c --draw r.svg", 0);
    let routes = folder.read("r.svg");
    assert!(routes.contains(">99.9999%<") && !routes.contains(">100%<"));
}
