import datetime as dt
import re

import pytest

from atolab.errors import InputError
from atolab.importers import Options, load
from rail_model.timetable import Action, format_clock
from rail_model.units import KMH
from tests.tables.samples import CLEAN, EXAMPLES, clean_parts, imported, noted, parts


def test_the_example_gives_these_values():
    network, timetable = clean_parts()
    assert [(step.start, round(step.speed / KMH, 9)) for step in network.speed_limits] == [(0, 80), (2200, 60)]
    assert [(step.start, step.gradient) for step in network.gradients] == [(0, 0), (600, 0.01), (1900, -0.0065)]
    stops = {station.name: station.platforms[0].stop_up for station in network.stations}
    assert stops == {"Harbour": 195, "Market": 1595, "Lighthouse": 3295}
    market = timetable.services[1].calls[1]
    assert (market.platform, format_clock(market.arrival), format_clock(market.departure)) == (
        "2",
        "08:03:30",
        "08:04:00",
    )


def test_the_example_runs(atolab, tmp_path):
    files = [
        word for name in ("speeds", "gradients", "stations") for word in ("--line", EXAMPLES / f"tables/{name}.csv")
    ]
    others = ("--timetable", EXAMPLES / "tables/times.csv", "--train", EXAMPLES / "train.yaml")
    run = atolab("run", *files, *others, "--out", tmp_path, "--json").json
    assert (run["verdict"], [len(train["stops"]) for train in run["trains"]]) == ("pass", [2, 2])


def with_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


SAVED_AS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "a separator line": lambda text: "sep=;\r\n" + text.replace(",", ";"),
    "a title": lambda text: "Harbour branch, as built; edition 3\n\n" + text,
    "a footnote": lambda text: text + "\nSource: the survey of 2025\n",
    "comments": lambda text: text.replace("\n", "\n# checked\n"),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "an empty first column": lambda text: "".join(f",{line},\n" for line in text.splitlines()),
    "spaces": lambda text: text.replace(",", " ,\xa0 "),
    "capitals": with_header(str.upper),
    "small letters": with_header(str.lower),
    "a repeated header": lambda text: re.sub(r"\A(.*\n)(.*\n)", r"\1\2\1", text),
    "a typographic minus": lambda text: text.replace("-", "−"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "a byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "a Windows code page": lambda text: text.encode("cp1252"),
}


@pytest.mark.parametrize("change", SAVED_AS.values(), ids=SAVED_AS)
def test_an_ordinary_file_is_read_like_a_clean_one(tables, change):
    assert parts(imported(tables(**{name: change(text) for name, text in CLEAN.items()}))) == clean_parts()


WRITTEN_AS = [
    ("speeds", "km,km/h\n0,80\n2.200,60\n3.6,"),
    ("speeds", "start_m,end_m,speed_kmh\n2200,3600,60\n0,2200,80"),
    ("speeds", "von km;bis km;Vmax [km/h]\n0,000;2,200;80\n2,200;3,600;60"),
    ("speeds", "From,To,Line speed\nm,km,km/h\n0,2.2,80\n2 200,3.6,60"),
    ("speeds", "Position,Speed\nkm 0,80 km/h\n2200 m,60km/h\n3+600,"),
    ("speeds", "Chainage in metres;Speed limit in km/h\n0,0;80\n2.200,0;60\n3.600;"),
    ("gradients", "km,Slope %\n0,0\n0.6,1\n1.9,-0.65"),
    ("gradients", "Position (m),Gradient\n0,level\n600,1 in 100\n1900,-6.5 permille"),
    ("gradients", "km;Neigung [mm/m]\n0,0+00;0\n0,6+00;+10\n1,9+00;-6,5"),
    ("gradients", "km,gradient (o/oo)\n0,0.000\n0.6,10.000\n1.9,-6.500"),
    ("speeds", "Strecken-km;VzG [km/h]\n0,000;80\n2,200;60\n3,600;\nHinweis: ohne Langsamfahrstellen;"),
    ("speeds", "km;km/h\n0;80\n2.200;60\n3.600;"),
    ("speeds", "De (km);À (km);V (km/h);I (mm);A;Strecke (m)\n0;2,2;80;90;1;2200\n2,2;3,6;60;0;1;1400"),
    ("speeds", "From km,To km,‰\nFrom km,To km,km/h\n0,2.2,80\n2.2,3.6,60"),
    ("speeds", "PK début;PK fin;Vitesse limite (km/h)\n0;2,2;80\n2,2;3,6;60"),
    ("speeds", "Van km;Tot km;Baanvaksnelheid (km/u)\n0;1;80\n1;2,2;80\n2,2;3,6;60\nTotaal;3,6;"),
    ("speeds", "Km początkowy;Km końcowy;Prędkość maksymalna [km/h]\n0,000;2,200;80\n2,200;3,600;60"),
    ("speeds", "Kilometre,,Speed\nfrom,to,km/h\n0,2.2,80\n2.2,3.6,60"),
    ("speeds", "From km,To km,km/h\n3.6,2.2,60\n2.2,0,80"),
    ("speeds", "km,km/h\n3.6,60\n2.2,80\n0,"),
    ("gradients", "From km,To km,‰\n3.6,1.9,6.5\n1.9,0.6,-10\n0.6,0,0"),
    ("gradients", "km;Steigung ‰;Gefälle ‰\n0;0;\n0,6;10;\n1,9;;6,5"),
    ("gradients", "PK;Rampe (mm/m);Pente (mm/m)\n0;0;0\n0,6;10;\n1,9;0;6,5"),
    ("stations", "Nom de la gare;PK\nHarbour;0,195\nMarket;1,595\nLighthouse;3,295"),
    (
        "times",
        CLEAN["times"].replace("Train", "Trein").replace("Arrival", "Aankomst").replace("Departure", "Vertrek"),
    ),
    ("stations", "km,Stop name\n3.295,Lighthouse\n0.195,Harbour\n1.595,Market"),
    ("stations", "Station;Position (m)\nHarbour;195,0\nMarket;1.595\nLighthouse;3'295"),
    ("times", CLEAN["times"].replace("11,M", ",M").replace("11,L", ",L").replace("Market", "MARKET")),
    ("times", CLEAN["times"].replace("08:00", "8:00 AM").replace("08:05", "8.05").replace("08:01", "8h01")),
    (
        "times",
        "Station,,11,12\nHarbour,dep,8:00,8:06\nMarket,arr,8:02,8:04\n,dep,8:02:30,8:03:30\nLighthouse,arr,8:05,8:01",
    ),
    ("times", ",11,12\nHarbour,8:00,8:06\nMarket arr,8:02,8:03:30\nMarket dep,8:02:30,8:04\nLighthouse,8:05,8:01"),
    (
        "times",
        "Stop,11 arr,11 dep,12 arr,12 dep\nHarbour,-,8:00,8:06,\n"
        "Market,8:02,8:02:30,8:03:30,8:04\nLighthouse,8:05,,,8:01",
    ),
    (
        "times",
        "Up\nTrain,11\nHarbour,8:00\nMarket,8:02\nMarket,8:02:30\nLighthouse,8:05\n\n"
        "Down\nTrain,12\nLighthouse,8:01\nMarket,8:03:30\nMarket,8:04\nHarbour,8:06",
    ),
]


@pytest.mark.parametrize(("name", "text"), WRITTEN_AS)
def test_other_layouts_and_units_give_the_same(tables, name, text):
    assert parts(imported(tables(**{name: text}))) == clean_parts()


def test_one_combined_table_gives_the_same(tmp_path):
    (path := tmp_path / "all.txt").write_text(
        "km;Station;km/h;‰;Remarks;11;12\n0;;80;0\n0,195;Harbour;;;;8:00;8:06\n0,6;;;10;bridge\n"
        "1,595;Market;;;;8:02;8:04\n;Market;;;;8:02:30;8:03:30\n1,9;;;-6,5\n2,2;;60\n3,295;Lighthouse;;;;8:05;8:01\n"
        "3,6;;60",
        encoding="utf-8",
    )
    found = imported(path)
    assert parts(found) == clean_parts()
    assert noted(found, "all.txt: column 'Remarks'")


def test_tables_below_each_other_give_the_same(tmp_path):
    (path := tmp_path / "all.csv").write_text("\n".join(f"{name}\n{text}" for name, text in CLEAN.items()), "utf-8")
    found = imported(path)
    assert parts(found) == clean_parts()
    assert noted(found, "row 1 ('gradients'), row 7 ('speeds')")


@pytest.mark.parametrize(("name", "page"), [("Zürich", "cp1252"), ("Michałowice", "cp1250"), ("Grüneck", "cp1250")])
def test_a_code_page_that_is_beyond_doubt_is_found(tables, name, page):
    path = tables(stations=CLEAN["stations"].replace("Market", name).encode(page), times=None)
    assert imported(path).network.stations[1].name == name


@pytest.mark.parametrize(("name", "page"), [("Genève", "cp1252"), ("Třebíč", "cp1250"), ("Рынок", "cp1251")])
def test_another_must_be_named(tables, name, page):
    path = tables(stations=CLEAN["stations"].replace("Market", name).encode(page), times=None)
    with pytest.raises(InputError, match=r"stations.csv, row 3: not UTF-8, and the code page is unclear.*--encoding"):
        imported(path)
    assert imported(path, encoding=page).network.stations[1].name == name


@pytest.mark.parametrize(("decimal", "position"), [(".", 1.595), (",", 1595)])
def test_a_point_before_three_digits_must_be_settled(tmp_path, decimal, position):
    (path := tmp_path / "stops.csv").write_text("Station;Position (m)\nHarbour;0\nMarket;1.595")
    with pytest.raises(InputError, match=r"row 3, column 'Position \(m\)': '1.595': may mean 1595 m .* --decimal"):
        imported(path, line_speed=20)
    assert imported(path, line_speed=20, decimal=decimal).network.stations[1].platforms[0].stop_up == position


def test_what_the_tables_leave_open_is_said(tables):
    gradients = "from km,to km,‰\n0.6,1.9,10"
    found = imported(tables(speeds="from km,to km,km/h\n1,2,40", gradients=gradients, notes="hello"), line_speed=25)
    assert [(step.start, round(step.speed / KMH)) for step in found.network.speed_limits] == [
        (195, 90),
        (1000, 40),
        (2000, 90),
    ]
    assert [(step.start, step.gradient) for step in found.network.gradients] == [(195, 0), (600, 0.01), (1900, 0)]
    assert noted(found, "speed: 90 km/h from km 0.195 to km 1, km 2 to km 3.295")
    assert noted(found, "none given from km 0.195 to km 0.6, km 1.9 to km 3.295")
    assert noted(found, "notes.csv, row 1: expected a header")


def test_curves_and_platform_ends(tables):
    stations = "Station,From (m),To (m)\nHarbour,100,200\nMarket,1500,1600\nLighthouse,3200,3300"
    network = imported(tables(stations=stations, curves="From km,To km,Radius (m)\n1,1.2,-800")).network
    assert [(step.start, step.radius) for step in network.curves] == [(150, None), (1000, 800), (1200, None)]
    assert (network.stations[1].platforms[0].start, network.stations[1].platforms[0].end) == (1500, 1600)


@pytest.mark.parametrize("ends", ["Platform start (m),Platform end (m)", "Bahnsteigende m,Bahnsteiganfang m"])
def test_platform_ends_beside_speeds(tmp_path, ends):
    (path := tmp_path / "all.csv").write_text(f"km,Station,km/h,{ends}\n0,A,80,10,90\n1,,60,,\n2,B,,1910,1990")
    network = imported(path).network
    assert [step.start for step in network.speed_limits] == [0, 1000]
    assert [(one.platforms[0].start, one.platforms[0].end) for one in network.stations] == [(10, 90), (1910, 1990)]


@pytest.mark.parametrize(
    "text",
    [
        "Gradient (1 in)\n0,L\n1,200 R\n2,125 F",
        "Gradient 1:n\n0,0\n1,+200\n2,-125",
        "i (1:n)\n0,level\n1,1/200\n2,1:-125",
    ],
)
def test_gradients_as_ratios(tables, text):
    network = imported(tables(gradients=f"km,{text}")).network
    assert [step.gradient for step in network.gradients] == [0, 0.005, -0.008]


def test_tables_side_by_side_give_the_same(tables):
    both = "km,km/h,,km,‰\n0,80,,0,0\n2.2,60,,0.6,10\n3.6,,,1.9,-6.5"
    assert parts(imported(tables(speeds=both, gradients=None))) == clean_parts()


def test_a_descending_table_is_said_to_be_so(tables):
    assert noted(imported(tables(speeds="From km,To km,km/h\n3.6,0,80")), "speeds.csv: the positions descend")


def test_one_file_of_a_feed_is_told_from_a_table(tmp_path):
    (path := tmp_path / "stops.txt").write_text("stop_id,stop_name\nA,Alder\n")
    with pytest.raises(InputError, match="name the feed's folder"):
        imported(path)


def test_a_timetable_for_a_line_of_ones_own(tmp_path):
    (path := tmp_path / "night.csv").write_text("Station,Arr,Dep\nHarbour,,23:58\nMarket,pass,0:00\nLighthouse,0:02,")
    options = Options(date=dt.date(2026, 7, 1), time_zone="Europe/Lisbon")
    found = load(line=EXAMPLES / "line.yaml", timetable=path, options=options)
    calls = found.timetable.services[0].calls
    assert [(call.action, call.arrival) for call in calls[1:]] == [(Action.PASS, 86_400), (Action.STOP, 86_520)]
    assert (found.timetable.date, found.timetable.time_zone) == (options.date, options.time_zone)
    assert noted(found, "after midnight")


FAULTS = [
    ("speeds", "km,Speed\n0,80", "row 2, column 'Speed': '80': no unit is given; put it in the heading"),
    ("speeds", "Position,km/h\n0,80", "row 2, column 'Position': '0': no unit is given"),
    ("speeds", "Position (ft),km/h\n0,80", "'ft' is not a unit of length"),
    ("speeds", "km,km/h\n0,80\n1,fast", "row 3, column 'km/h': 'fast': expected a number"),
    ("speeds", "km,km/h\n0,80\n1,80/100", "row 3, column 'km/h': '80/100'"),
    ("speeds", "km,km/h\n0,80\n1,800", "row 3, column 'km/h': speed: must be between 5 km/h and 600 km/h"),
    ("speeds", "km,km/h\n0,80\n1,\n2,60", "row 3, column 'km/h': the cell is empty"),
    ("speeds", "km,km/h\n0,80\n,60", "row 3, column 'km': the cell is empty"),
    ("speeds", "km,km/h\n0,80\n2,2,60", "row 3: more values than headings"),
    ("speeds", "km,km/h\n0,80\n2,60\n1,70", "row 4, column 'km/h': km 1 must be beyond the speed before it, km 2"),
    ("speeds", "km,km/h\n0,80\n2+20,60", "'2+20': kilometre notation has three digits"),
    ("speeds", "km;km/h\n998;80\n1.002;60", "row 3, column 'km': '1.002': may mean 1002 km"),
    ("speeds", "km;km/h\n998;80,5\n1.002;60", "row 3, column 'km': '1.002': may mean 1002 km"),
    ("speeds", "km,km/h\n0,80\n22000,60", "is the unit right?"),
    ("speeds", "km,km/h\n1,80", "row 2, column 'km/h': no speed holds from km 0.195 to km 1"),
    ("speeds", "from km,to km,km/h\n0,1,80\n2,4,60", "row 3, column 'km/h': no speed holds from km 1 to km 2"),
    ("speeds", "from km,to km,km/h\n0,3,80\n2,4,60", "row 3, column 'km/h': km 2 must be beyond the speed before"),
    ("speeds", "from km,to km,km/h\n0,4,80\n4,0,80", "row 3, column 'to km': km 0 must be beyond the start"),
    ("speeds", "km,Speed (km/h),Limit (km/h)\n0,80,60", "row 1: 'Speed (km/h)' and 'Limit (km/h)' both give the speed"),
    ("speeds", "km,km/h,Gradiant (%)\n0,80,1", "row 1: unknown heading 'Gradiant (%)'; did you mean 'gradient'?"),
    ("speeds", 'km,km/h\n0,"80\n1,60', "row 2: not valid CSV: a quotation mark is not closed"),
    ("speeds", "km,km/h\n0,80" + "," * 200_000, "row 2: not valid CSV: longer than the limit"),
    ("speeds", "km,km/h" + "\n" * 2**20 + "0,80", "more than the limit of 1,048,576 rows"),
    ("speeds", b"\xd0\xcf\x11\xe0\xa1\xb1", "an XLS workbook"),
    ("gradients", "Position,,Gradient,\n0,km,1,%", "row 2, column 'Position': '0': no unit is given"),
    ("speeds", "km,km/h\n3.6,60\n2.2,80", "row 3, column 'km/h': the positions descend, which leaves open"),
    ("speeds", "km,Station,Vbase (km/h)\n0.195,Harbour,80", "row 1, column 'Vbase (km/h)': if it holds the speed"),
    ("gradients", "km,Gefälle ‰,Station\n0.195,4,Harbour", "column 'Gefälle ‰': if it holds the gradient, call it"),
    ("gradients", "km,‰,Sense\n0,4,up\n1,6,down", "row 3, column 'Sense': 'down': a column of directions"),
    ("gradients", "km,Rise ‰,Fall ‰\n0,4,2", "row 2, column 'Fall ‰': a stretch cannot both rise and fall"),
    ("gradients", "km,Gradient\n0,01:40:00", "the spreadsheet has made a time of a ratio"),
    ("stations", CLEAN["stations"].replace("Position (m)", "PK"), "1400 km beyond 'Harbour'; is the unit right?"),
    ("gradients", "km,Gradient\n0,1", "as in 'Gradient (‰)' or 'Gradient (%)'"),
    ("stations", CLEAN["stations"] + "market,2000", "row 5, column 'Position (m)': 'market' is already at another"),
    ("stations", CLEAN["stations"] + "Quay,\n", "row 5, column 'Position (m)': the cell is empty"),
    ("stations", CLEAN["stations"] + ",2000\n", "row 5, column 'Station': the cell is empty"),
    ("stations", "Station,Distance (km)\nHarbour,0\nMarket,1.7\nLighthouse,1.4", "row 4, column 'Distance (km)'"),
    (
        "times",
        CLEAN["times"].replace("Market", "Markt"),
        "row 3: the line has no station 'Markt'; did you mean 'Market'?",
    ),
    ("times", CLEAN["times"].replace("08:05", "08:65"), "row 4, column 'Arrival': '08:65': expected a time"),
    ("times", CLEAN["times"].replace("08:05", "08:01"), "row 4: train 11 goes back in time"),
    ("times", CLEAN["times"] + "13,Market,,09:00", "row 8: train 13 has only this call"),
    ("times", "Stop,Time\nHarbour,8:00\nLighthouse,8:05\nMarket,8:09", "row 4: train 1 has no way up the line from"),
    ("times", "Stop,Time,Platform\nHarbour,8:00,3\nMarket,8:05,1", "row 2: 'Harbour' has no platform '3'"),
    ("times", "Stop,1,2\nHarbour,8:00,0830\nMarket,8:05,0835", "row 2, column '2': '0830': expected a time"),
]


@pytest.mark.parametrize(("name", "text", "message"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_named_with_its_place(tables, name, text, message):
    with pytest.raises(InputError, match=rf"{name}\.csv.*{re.escape(message)}"):
        imported(tables(**{name: text}))


def test_a_file_without_a_header_is_refused(tmp_path):
    (path := tmp_path / "bare.csv").write_text("0,80\n2.2,60\n")
    with pytest.raises(InputError, match=r"bare\.csv, row 1: expected a header with a position .* found '0', '80'"):
        imported(path)
