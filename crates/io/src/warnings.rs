//! The guesses that a reader has made.

use arbdet_rules::{Remark, Spelling};

#[derive(Default)]
pub(crate) struct Warnings(pub(crate) Vec<String>);

impl Warnings {
    pub(crate) fn push(&mut self, warning: String) {
        self.0.extend((!self.0.contains(&warning)).then_some(warning));
    }

    pub(crate) fn remark(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        remarks.into_iter().for_each(|remark| self.push(remark.text(&Spelling::FLAGS)));
    }
}
