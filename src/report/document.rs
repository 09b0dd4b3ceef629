//! A report in a format for a file, to which each program of a run adds its part.

use super::results::Report;
use super::{html, json, sarif};
use crate::options::Format;

#[derive(Debug)]
pub enum Document {
    Json(json::Document),
    Html(html::Document),
    Sarif(sarif::Document),
}

impl Document {
    /// There is none for text.
    pub fn new(format: Format) -> Option<Self> {
        match format {
            Format::Text => None,
            Format::Json => Some(Self::Json(json::Document::default())),
            Format::Html => Some(Self::Html(html::Document::default())),
            Format::Sarif => Some(Self::Sarif(sarif::Document::default())),
        }
    }

    pub fn extension(&self) -> &'static str {
        match self {
            Self::Json(_) => "json",
            Self::Html(_) => "html",
            Self::Sarif(_) => "sarif",
        }
    }

    pub fn add(&mut self, report: &Report) {
        match self {
            Self::Json(document) => document.add(report),
            Self::Html(document) => document.add(report),
            Self::Sarif(document) => document.add(report),
        }
    }

    pub fn render(&self) -> String {
        match self {
            Self::Json(document) => document.render(),
            Self::Html(document) => document.render(),
            Self::Sarif(document) => document.render(),
        }
    }
}
