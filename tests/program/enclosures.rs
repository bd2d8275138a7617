//! Soundproof houses.

use crate::folder::*;

/// 20 m by 10 m by 8 m, with a doorway of 4 m by 5 m to the east. A = 0.2 × 660 + 20 = 152 m².
const SHED: &str = "[[enclosure]]\nid = 'shed'\npolygon = [[-10, -5], [10, -5], [10, 5], [-10, 5]]\nheight = 8\n\
                    transmission_loss_db = 20\nabsorption = 0.2\n";
const DOORWAY: &str = "[[opening]]\nid = 'doorway'\nenclosure = 'shed'\nline = [[10, -2], [10, 2]]\nheight = 5\n";
/// The roof radiates 2 / 152, and walls and doorway (4.6 + 20) / 152 with 3 dB more.
const OPEN_DB: f64 = -4.74;
/// With a shutter of 10 dB, A = 136 m², and the doorway radiates 2 / 136.
const SHUT_DB: f64 = -9.53;

/// Far from the house, and with nothing screened, every surface arrives alike.
const UNSCREENED: &str = "[propagation]\nmax_attenuation_db = 0\n[[receiver]]\nid = 'house'\npoint = [0, 5000]\n";

fn gain(sources: &str, house: &str, metric: &str) -> f64 {
    Folder::with(&[HEAD, UNSCREENED, sources, house]).level(metric)
        - Folder::with(&[HEAD, UNSCREENED, sources]).level(metric)
}

fn with_doorway() -> String {
    [SHED, DOORWAY].concat()
}

#[test]
fn it_radiates_the_energy_of_a_hand_calculation() {
    assert_near(gain(MACHINE, &with_doorway(), "laeq"), OPEN_DB, 0.02);
    assert_near(gain(MACHINE, &(with_doorway() + "transmission_loss_db = 10"), "la5"), SHUT_DB, 0.02);
    // Closed, A = 136 m², the roof radiates 2 / 136 and the walls 4.8 / 136.
    assert_near(gain(MACHINE, SHED, "laeq"), -10.70, 0.02);
}

#[test]
fn the_way_round_its_outline_and_vertices_along_a_wall_change_nothing() {
    let other = with_doorway().replace(
        "[[-10, -5], [10, -5], [10, 5], [-10, 5]]",
        "[[10, 0], [10, -5], [-10, -5], [-10, 5], [3, 5], [10, 5]]",
    );
    let receivers = receivers_at([(60.0, 3.0), (-40.0, 20.0), (5.0, 7.0)]);
    let [a, b] = [with_doorway(), other].map(|house| Folder::with(&[HEAD, MACHINE, &house, &receivers]).levels("laeq"));
    a.iter().zip(b).for_each(|(a, b)| assert_near(*a, b, 0.05));
}

#[test]
fn explain_shows_the_balance_and_each_surface() {
    let folder = Folder::with(&[HEAD, MACHINE, &with_doorway(), &HOUSE.replace("100", "1010")]);
    let explained = folder.explained("--receiver house --metric laeq");
    assert_near(explained["enclosures"][0]["absorption_area_m2"].as_f64().unwrap(), 152.0, 1e-9);
    let surfaces = explained["metrics"][0]["sources"].as_array().unwrap();
    let level = |name: &str| {
        surfaces.iter().find(|s| s["surface"].as_str().unwrap().contains(name)).unwrap()["level_db"].as_f64().unwrap()
    };
    assert_near(level("doorway"), 40.0 - 8.81 + 3.0, 0.01);
    // The far wall is as large as the near one with its doorway, but the house stands before it.
    assert!(surfaces.len() == 6 && level("270°") < level("90°") - 5.0);
    assert_says(
        &folder.run("explain s.toml --receiver house --svg cut.svg").out,
        &["= 152 m²", "machine, inside shed", "roof"],
    );
    assert_eq!(folder.receivers().len(), folder.rows("out/contributions.csv").len());
}

#[test]
fn only_the_part_of_a_line_or_area_that_is_inside_is_housed() {
    let area = format!("[[unit]]\nid = 'u'\npolygon = {}\nlwa_db = 100", rectangle([-5.0, -2.0, 15.0, 2.0]));
    let road = "[[traffic]]\nid = 'u'\nline = [[-5, 0], [15, 0]]\nheavy_per_hour = 10\nspeed_kmh = 10";
    for source in [&area, road] {
        // A quarter is outside, and three quarters keep 0.3361.
        assert_near(gain(source, &with_doorway(), "laeq"), -2.99, 0.02);
    }
    assert_eq!(gain(&MACHINE.replace("height = 1.2", "height = 9"), &with_doorway(), "laeq"), 0.0);
}

#[test]
fn a_blast_is_housed_but_its_low_frequencies_only_lose_what_is_given() {
    for portal in ["[0, 0]", "[-10, 0]", "[-10.3, 0]"] {
        let blasting = BLASTING.replace("[0, 0]", portal);
        let house = [SHED, "loss_lf_db = 4\n", DOORWAY].concat();
        assert_near(gain(&blasting, &house, "blast_lamax"), OPEN_DB, 0.02);
        let [open, housed] = ["", &house].map(|house| Folder::with(&[HEAD, &blasting, house, HOUSE]));
        assert_near(housed.level("blast_lg") - open.level("blast_lg"), -4.0, ROUNDING_DB);
        assert_says(&housed.warnings(), &["in which doorway is open"]);
    }
    let apart = Folder::with(&[HEAD, &BLASTING.replace("[0, 0]", "[-12, 0]"), SHED]);
    assert_says(&apart.warnings(), &["does not open into it"]);
}

#[test]
fn all_that_a_machine_in_the_tunnel_sends_through_the_mouth_enters_it() {
    let drill = [BLASTING, "[[unit]]\nid = 'drill'\ntunnel = 'portal'\ndepth = 'face'\nlwa_db = 122"].concat();
    // Eq. 8 gives 0.02066 of the power, and 5 km take 73.98 dB.
    let level = Folder::with(&[HEAD, UNSCREENED, &drill, &with_doorway()]).level("laeq");
    assert_near(level, 122.0 - 16.85 - 8.0 - 73.98 + OPEN_DB, 0.03);
}

#[test]
fn it_screens_other_sound_as_a_building_does() {
    let machine = MACHINE.replace("[0, 0]", "[-40, 0]");
    let building = SHED.replace("enclosure", "building");
    let [a, b] = [SHED, building.split("transmission").next().unwrap()]
        .map(|house| Folder::with(&[HEAD, &machine, house]).map("laeq", ""));
    assert!(
        differences(&a, &b).iter().all(|&size| size == 0.0) && a.iter().filter(|level| level.is_nan()).count() == 8
    );
}

#[test]
fn stages_build_it_and_work_its_shutter_and_all_sources_share_its_fields() {
    let stages = "[[stage]]\nid = 'none'\nset.shed.enabled = false\n[[stage]]\nid = 'shut'\n\
                  [[stage]]\nid = 'open'\nset.doorway.transmission_loss_db = 0";
    let second = MACHINE.replace("machine", "second").replace("[0, 0]", "[3, 1]");
    let folder =
        Folder::with(&[HEAD, UNSCREENED, MACHINE, &second, &with_doorway(), "transmission_loss_db = 10", stages]);
    let levels = folder.levels("laeq");
    assert_near(levels[1] - levels[0], SHUT_DB, 0.02);
    assert_near(levels[2] - levels[0], OPEN_DB, 0.02);
    folder.run("run s.toml --out out --outputs rasters");
    assert_eq!(folder.json("out/run.json")["work"]["fields_computed"], 2 + 6);
}

#[test]
fn the_plan_and_the_calibration_know_it() {
    let limit = "[[limit]]\nmetric = 'blast_lamax'\nlevel_db = 62";
    let [open, housed] = [String::new(), with_doorway()].map(|house| {
        let folder = Folder::with(&[HEAD, UNSCREENED, BLASTING, &house, limit]);
        folder.run("plan s.toml --out out");
        folder.write("m.csv", "receiver,metric,level_db,charge_kg,face_distance\nhouse,blast_lamax,70,60,300\n");
        let offset = folder
            .run("calibrate s.toml m.csv")
            .out
            .split("blast_lamax = ")
            .nth(1)
            .unwrap()
            .replace(['}', '\n', ' '], "");
        (number(folder.rows("out/plan.csv").last().unwrap(), "max_charge_kg"), offset.parse::<f64>().unwrap())
    });
    assert_near(19.7 * (housed.0 / open.0).log10(), -OPEN_DB, 0.06);
    assert_near(housed.1 - open.1, -OPEN_DB, 0.02);
}

#[test]
fn what_cannot_be_is_refused() {
    let refuses =
        |more: &str, parts: &[&str]| Folder::with(&[HEAD, MACHINE, SHED, more]).refuses("check s.toml", parts);
    refuses(&DOORWAY.replace("[10, ", "[8, "), &["s.toml, line", "lies on no wall"]);
    refuses(&DOORWAY.replace("[10, 2]", "[10, 9]"), &["lies on no wall"]);
    refuses(&DOORWAY.replace("height = 5", "height = 9"), &["9 m high"]);
    refuses(&DOORWAY.replace("'shed'", "'shad'"), &["shad", "shed"]);
    refuses(&[DOORWAY, &DOORWAY.replace("doorway", "second")].concat(), &["overlap"]);
    refuses(&SHED.replace("shed", "second"), &["overlap"]);
    refuses(&HOUSE.replace("100", "5"), &["receiver `house`", "inside the enclosure `shed`"]);
    refuses("[[boundary]]\nid = 'fence'\nline = [[0, -50], [0, 50]]", &["boundary `fence`", "inside"]);
    let folder = Folder::with(&[HEAD, MACHINE, SHED, "[[boundary]]\nid = 'fence'\nline = [[10, -50], [10, 50]]"]);
    folder.refuses("explain s.toml --at 1,1", &["inside the enclosure"]);
    folder.run("explain s.toml --at 1,1 --height 9");
}

#[test]
fn default_grids_keep_their_tolerances_against_a_cut() {
    let folder = Folder::new();
    let yard = format!("[[pad]]\nid = 'yard'\npolygon = {}\nelevation = 34", rectangle([-10.0, -30.0, 40.0, 20.0]));
    let head = HEAD.replace("spacing = 5", "spacing = 6\n[propagation]\nground = 'grass'");
    let terrain = folder.terrain(|x, y| hills(x, y) / 3.0);
    folder.scenario(&[
        &head,
        terrain,
        &yard,
        MACHINE,
        &BLASTING.replace("[0, 0]", "[-10, 0]"),
        &with_doorway(),
        "transmission_loss_db = 15",
    ]);
    folder.assert_engines_agree(&["laeq", "blast_lae", "blast_lg"]);
}

#[test]
fn a_machine_on_the_outline_and_a_house_up_a_hillside_get_warnings() {
    let folder = Folder::new();
    let house = format!("[[enclosure]]\nid = 'shed'\npolygon = {}\nheight = 8\n", rectangle([0.0, -5.0, 20.0, 5.0]));
    let terrain = folder.terrain(|x, _| 100.0 + 0.2 * x);
    folder.scenario(&[HEAD, terrain, MACHINE, &house, "transmission_loss_db = 20\nabsorption = 0.2"]);
    assert_says(&folder.warnings(), &["machine stands on the outline of shed", "10 m above its lowest corner"]);
}
