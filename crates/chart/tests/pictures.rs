//! The pictures are well-formed, and labels in them stay text.

use arbdet::{Digraph, Extended, Family, Generator, Options};
use arbdet_chart::{Drawing, Tree, accuracy_chart, percent, significant};
use quick_xml::events::Event;

/// How many elements have this name; panics unless the XML is well-formed.
fn count(svg: &str, name: &str) -> usize {
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    let mut reader = quick_xml::Reader::from_str(svg);
    let events = std::iter::from_fn(|| {
        Some(reader.read_event().unwrap()).filter(|event| *event != Event::Eof)
    });
    events.filter(|event| matches!(event, Event::Start(tag) | Event::Empty(tag) if *tag.name().as_ref() == *name)).count()
}

#[test]
fn a_chart_says_when_lu_is_wrong_and_marks_a_forecast() {
    let curve = |family, forecast| {
        let graph = Generator::new(family, 7).decades(24.0).digraph().unwrap();
        arbdet::curve(&graph, &Options::new().count(50).forecast(forecast)).unwrap()
    };
    let plain = accuracy_chart(&[("a", &curve(Family::Uniform, false))]);
    let both = accuracy_chart(&[
        ("a", &curve(Family::Uniform, true)),
        ("<script>", &curve(Family::Stiff, false)),
    ]);
    assert!(!plain.contains("wrong") && !plain.contains("estimate"));
    assert!(both.contains("LU is wrong") && both.contains("an estimate"));
    assert_eq!((count(&both, "circle"), count(&both, "script")), (2, 0));
}

#[test]
fn every_vertex_and_arc_is_drawn_in_both_layouts() {
    for n in [3, 14] {
        let labels = (0..n).map(|v| format!("<b>\"{v}\\\u{1b}"));
        let graph: Digraph =
            Generator::new(Family::Tridiagonal, n).digraph().unwrap().with_labels(labels).unwrap();
        let tree = |ranked: arbdet::Ranked| Tree {
            rank: ranked.rank,
            share: ranked.share,
            path: Vec::new(),
            arborescence: ranked.arborescence,
        };
        let trees: Vec<Tree> = arbdet::top(&graph, 5).unwrap().into_iter().map(tree).collect();
        let drawing = Drawing::new(&graph, false);
        let (sheet, dot) = (drawing.sheet(&trees), drawing.dot(&trees[0]));
        assert_eq!(
            [count(&sheet, "ellipse"), count(&sheet, "path"), count(&sheet, "b")],
            [5 * (n + 1), 5 * graph.arc_count(), 0]
        );
        assert_eq!(
            (dot.matches("->").count(), dot.matches("penwidth").count()),
            (graph.arc_count(), n)
        );
        assert!(!(sheet + &dot).contains('\u{1b}') && dot.contains(r#"<b>\"0\\"#));
    }
}

#[test]
fn numbers_show_no_more_than_their_digits() {
    let shown =
        [(42.000_000_000_000_01, 15), (123_456.0, 3), (0.001_25, 3), (-2.5e-7, 4), (0.0, 3)];
    assert_eq!(
        shown.map(|(x, digits)| significant(Extended::new(x), digits)),
        ["42", "1.23e5", "0.00125", "-2.5e-7", "0"]
    );
    assert_eq!(
        [0.25, 0.999_999, 1.0].map(|share| percent(Extended::new(share))),
        ["25%", "99.9999%", "100%"]
    );
}

#[test]
fn routes_marginals_and_large_trees_are_drawn_whole() {
    for n in [1, 8, 61, 300] {
        let labels = (0..n).map(|v| format!("<b>{v}"));
        let graph =
            Generator::new(Family::Sparse, n).digraph().unwrap().with_labels(labels).unwrap();
        let ensemble = arbdet::Ensemble::new(&graph);
        let found =
            ensemble.top_routes(arbdet::RouteEnds::To(0), &Options::new().count(40)).unwrap();
        let steps = found.routes.iter().take(30).flat_map(|route| {
            [n].iter().chain(&route.path).copied().zip(route.path.clone()).collect::<Vec<_>>()
        });
        let picture = arbdet_chart::routes_picture(&graph, &found.routes, true);
        assert_eq!(
            count(&picture, "polygon"),
            steps.collect::<std::collections::HashSet<_>>().len()
        );
        let marginals = ensemble.marginals(&arbdet::Control::new()).unwrap();
        let picture = arbdet_chart::marginals_picture(&graph, &marginals, false);
        // Each vertex, the root, and the ring that marks it.
        assert_eq!((count(&picture, "circle"), count(&picture, "b")), (n + 2, 0));
        let arborescence = arbdet::top(&graph, 1).unwrap().remove(0).arborescence;
        let tree = Tree { rank: 1, share: None, path: Vec::new(), arborescence };
        assert!(count(&Drawing::new(&graph, false).svg(&tree), "polygon") >= n);
    }
}
