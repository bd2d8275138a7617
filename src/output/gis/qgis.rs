//! The QGIS project, and the styles of single rasters and layers. `templates/styles.xml` holds what they look like.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use super::geopackage::{self, layer_of};
use crate::language::{Language, Phrase, say};
use crate::model::inputs::Inputs;
use crate::model::metric::Metric;
use crate::model::receivers::{MapLimit, limit_name};
use crate::model::stage::Stage;
use crate::output::drawing::palette::{self, Scale};
use crate::output::drawing::svg::round_step;
use crate::output::sheet::frame::Frame;
use crate::output::template::Templates;

pub const NAME: &str = "project.qgs";
const A4: (f64, f64) = (297.0, 210.0);
pub const TERRAIN: &str = "terrain.tif";

/// The layers of the site, from the top: name and geometry.
const SITE: [(&str, &str); 9] = [
    ("source_points", "Point"),
    ("barriers", "Line"),
    ("source_lines", "Line"),
    ("source_areas", "Polygon"),
    ("boundaries", "Line"),
    ("openings", "Line"),
    ("enclosures", "Polygon"),
    ("buildings", "Polygon"),
    ("site", "Polygon"),
];

/// One map of the project.
pub struct View<'a> {
    /// The map's stage; None for an envelope.
    pub stage: Option<&'a Stage>,
    /// The stages that it stands for.
    pub stages: Vec<&'a Stage>,
    pub id: &'a str,
    pub title: String,
    pub metric: Metric,
    pub limit: Option<MapLimit>,
    pub has_measures: bool,
    pub has_probabilities: bool,
    pub has_receivers: bool,
}

pub struct Project<'a> {
    inputs: &'a Inputs,
    stages: &'a [&'a Stage],
    pub views: Vec<View<'a>>,
    scales: &'a BTreeMap<Metric, Scale>,
    templates: Templates,
}

/// A text as a literal of SQL, or of QGIS's expressions.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

impl View<'_> {
    fn filter(&self) -> String {
        format!("\"stage\" = {} AND \"metric\" = {}", quoted(self.id), quoted(self.metric.name()))
    }

    /// The name of one of the map's rasters, without the extension.
    pub fn raster(&self, suffix: &str) -> String {
        format!("{}/{}{suffix}", self.id, self.metric.name())
    }
}

impl<'a> Project<'a> {
    pub fn new(
        inputs: &'a Inputs,
        stages: &'a [&'a Stage],
        views: Vec<View<'a>>,
        scales: &'a BTreeMap<Metric, Scale>,
    ) -> Self {
        Self { inputs, stages, views, scales, templates: Templates::new(inputs.study.language) }
    }

    /// A style's settings. `kind` names its macro in the template.
    fn style(&self, kind: &str, view: Option<&View>) -> Json {
        let classes = view.map(|view| self.scales[&view.metric].classes(self.inputs.study.language));
        let limits = self
            .views
            .iter()
            .filter(|other| view.is_none_or(|view| std::ptr::eq(view, *other)))
            .filter_map(|view| view.limit);
        let limit_name = limit_name(limits.map(|limit| limit.is_agreed)).get(self.inputs.study.language);
        json!({
            "kind": kind,
            "limit_name": limit_name,
            "classes": classes,
            "opacity": palette::OPACITY,
            "limit": palette::LIMIT,
            "exceeded": palette::EXCEEDED,
        })
    }

    /// The `.qml` files by name, one beside each raster.
    pub fn raster_styles(&self) -> impl Iterator<Item = (String, String)> {
        let of_view = |view: &View| {
            let mut styles = Vec::new();
            styles.push((view.raster(""), self.style("levels", Some(view))));
            if view.has_probabilities {
                styles.push((view.raster("_probability"), self.style("probabilities", None)));
            }
            if view.has_measures {
                styles.push((view.raster("_without"), self.style("levels", Some(view))));
                styles.push((view.raster("_reduction"), changes(&Scale::of_reductions(), self.inputs.study.language)));
            }
            if view.stage.is_none() {
                styles.push((view.raster("_stage"), self.stage_numbers()));
            }
            styles
        };
        let terrain = self.has_terrain().then(|| ("terrain".into(), self.style("hillshade", None)));
        self.views.iter().flat_map(of_view).chain(terrain).map(|(name, style)| {
            (format!("{name}.qml"), self.templates.render("style.xml", &json!({ "style": style })))
        })
    }

    fn stage_numbers(&self) -> Json {
        let all = &self.inputs.study.stages;
        let class = |(index, stage): (usize, &Stage)| {
            json!({
                "number": index + 1,
                "label": stage.title().get(self.inputs.study.language),
                "colour": palette::colour(index, all.len()),
            })
        };
        json!({
            "kind": "stages",
            "classes": all.iter().enumerate().map(class).collect::<Vec<_>>(),
            "opacity": palette::OPACITY,
        })
    }

    pub fn has_terrain(&self) -> bool {
        self.inputs.study.landscape.natural.dem().is_some()
    }

    /// The default style of each layer of the GeoPackage. A layer that holds every map shows the first.
    pub fn default_styles(&self) -> impl Iterator<Item = (&'static str, String)> {
        let language = self.inputs.study.language;
        let map = move |view: &View| {
            let title =
                format!("{}: {}", view.title, self.inputs.study.landscape.propagation.title(view.metric).get(language));
            json!({ "filter": view.filter(), "title": title, "metric": view.metric.name() })
        };
        let style = move |layer: &'static str| {
            let mut style = self.style(layer, None);
            style["maps"] = self.views.iter().map(map).collect();
            style["scales"] =
                self.scales.iter().map(|(metric, scale)| (metric.name(), json!(scale.classes(language)))).collect();
            (layer, self.templates.render("style.xml", &json!({ "style": style })))
        };
        ["lines", "bands", "limits", "receivers"].into_iter().chain(SITE.map(|(layer, ..)| layer)).map(style)
    }

    pub fn to_xml(&self) -> String {
        let study = &self.inputs.study;
        let mut layers = Layers::default();
        let differ = self.stages.iter().any(|stage| stage.buildings.digest() != self.stages[0].buildings.digest());
        let is_shared = |layer: &str| layer == "site" || (layer == "buildings" && !differ);
        let mut tree = Vec::new();
        for (number, views) in self.views.chunk_by(|a, b| a.id == b.id).enumerate() {
            let stages = &views[0].stages;
            let mut children = self.site(&mut layers, stages, views[0].stage, &|layer| !is_shared(layer));
            for (index, view) in views.iter().enumerate() {
                children.push(group(
                    &study.landscape.propagation.title(view.metric).get(study.language),
                    number + index == 0,
                    self.map(&mut layers, view),
                ));
            }
            tree.push(group(&views[0].title, number == 0, children));
        }
        let shared = self.site(&mut layers, self.stages, None, &is_shared);
        if !shared.is_empty() {
            tree.push(group(&say!("site").get(study.language), true, shared));
        }
        if self.has_terrain() {
            tree.push(layers.raster(
                &say!("hillshade").get(study.language),
                TERRAIN,
                self.style("hillshade", None),
                true,
            ));
        }
        let extent = study.grid.sides();
        let crs = &self.inputs.crs;
        let mut context = json!({
            "name": study.name,
            "wkt": crs.wkt,
            "code": crs.code,
            "extent": extent,
            "layout": self.layout(),
        });
        // These values grow with the stages, so they are moved in: `json!` would copy them.
        context["tree"] = tree.into();
        context["layers"] = layers.all.into();
        context["looks"] = layers.styles.into();
        self.templates.render("project.xml", &context)
    }

    /// The print layout: an A4 page, whose map shows whichever layers are on.
    fn layout(&self) -> Json {
        let presentation = &self.inputs.presentation;
        let language = self.inputs.study.language;
        let room = Frame::room(A4);
        let frame = Frame::round(presentation.extent, room, None);
        let credits = [self.inputs.crs.title.clone()].into_iter().chain(presentation.credits.iter().cloned());
        let (least, most) = (frame.ground.min(), frame.ground.max());
        json!({
            "map": [room.min().x, room.min().y, room.width(), room.height()],
            "extent": [least.x, least.y, most.x, most.y],
            "segment": round_step(frame.scale / 100.0),
            "credits": Phrase::from_iter(credits).get(language),
        })
    }

    /// Adds the site's layers that `is_wanted` picks and that hold anything in `stages`, and gives their nodes. If
    /// `only` is given, the layers show only that stage's items.
    fn site(
        &self,
        layers: &mut Layers,
        stages: &[&Stage],
        only: Option<&Stage>,
        is_wanted: &dyn Fn(&str) -> bool,
    ) -> Vec<Json> {
        let mut present = BTreeSet::new();
        for stage in stages {
            present.extend(stage.working_sources().iter().chain(&stage.receiver_footprints()).filter_map(layer_of));
            let structures = [
                ("barriers", stage.barriers.is_empty()),
                ("buildings", stage.buildings.is_empty()),
                ("enclosures", stage.enclosures.is_empty()),
                ("openings", stage.openings_in_use().next().is_none()),
                ("site", stage.pads.is_empty() && stage.zones.is_empty()),
            ];
            present.extend(structures.into_iter().filter(|(_, is_empty)| !is_empty).map(|(layer, _)| layer));
        }
        let filter = only.map(|stage| {
            format!("\"stages\" IS NULL OR instr(\"stages\", {}) > 0", quoted(&format!("/{}/", stage.id)))
        });
        let mut nodes = Vec::new();
        for (layer, geometry) in SITE {
            if is_wanted(layer) && present.contains(layer) {
                let title = Phrase::named("layer", layer).get(self.inputs.study.language);
                nodes.push(layers.vector(&title, layer, geometry, filter.as_deref(), self.style(layer, None)));
            }
        }
        nodes
    }

    /// Adds the layers of one map, and gives their nodes from the top.
    fn map(&self, layers: &mut Layers, view: &View) -> Vec<Json> {
        let language = self.inputs.study.language;
        let filter = view.filter();
        let mut vector = |title: &str, layer, geometry| {
            layers.vector(title, layer, geometry, Some(&filter), self.style(layer, Some(view)))
        };
        let mut children = Vec::new();
        if view.has_receivers {
            children.push(vector(&say!("receivers").get(language), "receivers", "Point"));
        }
        if let Some(limit) = view.limit {
            children.push(vector(&limit.caption().get(language), "limits", "Line"));
        }
        children.push(vector(&say!("contours").get(language), "lines", "Line"));
        let mut raster = |title: &str, suffix: &str, style| {
            layers.raster(title, &format!("{}.tif", view.raster(suffix)), style, suffix.is_empty())
        };
        if view.has_probabilities {
            let title = say!("chance-of-exceeding").get(language);
            children.push(raster(&title, "_probability", self.style("probabilities", None)));
        }
        if view.stage.is_none() {
            children.push(raster(&say!("loudest-stage").get(language), "_stage", self.stage_numbers()));
        }
        if view.has_measures {
            children.push(raster(
                &say!("reduction-db").get(language),
                "_reduction",
                changes(&Scale::of_reductions(), language),
            ));
            children.push(raster(&say!("without-db").get(language), "_without", self.style("levels", Some(view))));
        }
        children.push(raster(&say!("level-db").get(language), "", self.style("levels", Some(view))));
        children
    }
}

fn changes(scale: &Scale, language: Language) -> Json {
    json!({ "kind": "changes", "classes": scale.classes(language), "opacity": palette::OPACITY })
}

/// The `.qml` of a raster of one level less another.
pub fn style_of_a_difference(language: Language) -> String {
    Templates::new(language).render("style.xml", &json!({ "style": changes(&Scale::of_differences(), language) }))
}

/// The `.qml` of a layer that items are drawn in. `kind` names its macro in the template.
pub fn style_for_drawing(kind: &str, language: Language) -> String {
    Templates::new(language).render("style.xml", &json!({ "style": { "kind": kind } }))
}

fn group(title: &str, is_on: bool, children: Vec<Json>) -> Json {
    json!({ "title": title, "on": is_on, "children": children })
}

/// The project's layers, and their distinct styles. Adding a layer gives its index, which is its node in the tree.
#[derive(Default)]
struct Layers {
    all: Vec<Json>,
    styles: Vec<Json>,
}

impl Layers {
    fn raster(&mut self, title: &str, file: &str, style: Json, is_on: bool) -> Json {
        let entries =
            style["classes"].as_array().map_or(0, |classes| classes.len() + usize::from(style["kind"] == "levels"));
        let node = json!({
            "title": title,
            "source": format!("./{file}"),
            "provider": "gdal",
            "on": is_on,
            "entries": entries,
        });
        self.add(node, style)
    }

    fn vector(&mut self, title: &str, layer: &str, geometry: &str, filter: Option<&str>, style: Json) -> Json {
        let source = format!(
            "./{}|layername={layer}{}",
            geopackage::NAME,
            filter.map_or(String::new(), |filter| format!("|subset={filter}"))
        );
        let node = json!({
            "title": title,
            "source": source,
            "provider": "ogr",
            "geometry": geometry,
            "on": true,
            "entries": 0,
        });
        self.add(node, style)
    }

    fn add(&mut self, mut node: Json, style: Json) -> Json {
        node["id"] = format!("yamabiko_layer_{:06}", self.all.len()).into();
        let known = self.styles.iter().position(|known| *known == style);
        node["style"] = known.unwrap_or(self.styles.len()).into();
        if known.is_none() {
            self.styles.push(style);
        }
        self.all.push(node);
        (self.all.len() - 1).into()
    }
}
