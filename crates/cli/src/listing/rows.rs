//! Arborescences as CSV, a row for each.

use std::ops::ControlFlow;
use std::path::Path;

use arbdet_chart::Tree;

use super::Listing;
use crate::failure::Outcome;
use crate::files;
use crate::json::Destination;

impl Listing<'_> {
    fn row(&self, tree: &Tree) -> [String; 4] {
        let number = match self.scores.filter(|_| self.ranks_only) {
            Some(scores) => tree.arborescence.score(scores).to_string(),
            None => tree.arborescence.weight().to_string(),
        };
        let link = if self.graph.is_undirected() { "--" } else { "->" };
        let arcs = Vec::from_iter(
            self.arrows(tree).map(|arrow| format!("{} {link} {}", arrow.from, arrow.to)),
        );
        let share = tree.share.map_or(String::new(), |share| share.to_string());
        [tree.rank.to_string(), number, share, files::text_cell(&arcs.join("; "))]
    }

    pub(super) fn as_csv<R>(
        &self,
        path: &Path,
        produce: impl FnOnce(Destination<'_, Tree>) -> arbdet::Result<R>,
    ) -> Outcome<R> {
        let mut outcome = Err(arbdet::Error::Cancelled);
        let mut has_failed = false;
        let written = files::write_records(path, |writer| {
            let mut written = writer.write_record([
                "rank",
                if self.ranks_only { "score" } else { "weight" },
                "share",
                "arcs",
            ]);
            outcome = produce(&mut |tree| {
                if written.is_ok() {
                    written = writer.write_record(self.row(&tree));
                }
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            has_failed = outcome.is_err();
            // An error leaves no file.
            if has_failed { Err(std::io::Error::other("no result").into()) } else { written }
        });
        if !has_failed {
            written?;
        }
        Ok(outcome?)
    }
}
