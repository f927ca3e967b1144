#include "io/table/table.hpp"

#include <algorithm>
#include <cmath>

#include "io/table/rows.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

using namespace std::string_literals;

Values read(const std::string& text, const table::Options& options = {}) {
  return table::parse(text, options).values;
}

std::string widened(std::string_view text, bool bigEndian) {
  std::string wide;
  for (const char c : text) wide += bigEndian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace

TEST_CASE("one signal, however it was saved") {
  const std::string text = GENERATE(
      "1.5\n-2\n1250.25\n"s, "1.5\r\n-2\r\n1250.25"s, "1.5\r-2\r1250.25\r"s,
      "1.5\r\r\n-2\r\r\n1250.25\r\r\n"s,
      "\xEF\xBB\xBF"
      "1.5\n-2\n1250.25\n"s,
      "\xFF\xFE" + widened("z\r\n1.5\r\n-2\r\n1250.25\r\n", false),
      "\xFE\xFF" + widened("1.5\n-2\n1250.25\n", true), widened("1.5\n-2\n1250.25\n", false),
      "H\xF6he\n1.5\n-2\n1250.25\n\x1A"s, "1.5,-2,1250.25\n"s, "1.5 -2\t1250.25"s,
      "z;1,5;-2;1250,25\n"s,
      "  +1.5  \n\xE2\x88\x92"
      "2\n1.25025D+3\n"s,
      "0.15d1\n-2.\n.125025E4\n"s, "1,5\n-2\n1.250,25\n"s, "\"1.5\"\n\"-2\"\n\"1,250.25\"\n"s,
      "1.5\n-2\n1,250.25\n"s, "1,5\n-2\n1 250,25\n"s, "1.5\n-2\n1'250.25\n"s,
      "1,5\n-2\n1\xC2\xA0"
      "250,25\n"s,
      "value\n1,50\n-2,00\n1250,25\n"s,
      "# made by hand\n\n1.5 # first\n\n% again\n\n-2\n1250.25\n\n\n"s, "1.5\n\n-2\n\n1250.25\n\n"s,
      "Depths, 2019\nSamples: 3\n\nz\n1.5\n-2\n1250.25\nSource: a log\n3 rows\n"s,
      "day,z\n2020-01-01,1.5\n2020-01-02,-2\n2020-01-03,1250.25\nTotal,1249.75\n"s,
      "Rate;100\nday;z\n1.1.2020;1,5\n;\n2.1.2020;-2\n3.1.2020;1250,25\n;\nSource: a log;\n"s,
      "sep=;\nname;z;\na;1,5;\nb;-2;\nc;1250,25;\n"s,
      "name\tz\na, b\t1.5\nc, d\t-2\ne, f\t1250.25\n"s,
      "\"a\nnote\",z\n\"x, \"\"y\"\"\",1.5\n\"two\nlines\",-2\nw,1250.25\n"s,
      "it's|1.5\n5\" x|-2\n'a'|1250.25\n"s);
  CAPTURE(text);
  CHECK(read(text) == Values{1.5, -2, 1250.25});
}

TEST_CASE("columns are chosen by number or by name") {
  const std::string text = "Time, Heart Rate ,Größe\ns,bpm,m\n0,60,1.5\n1,61,1.6\n";
  CHECK(read(text, {"heartrate"}) == Values{60, 61});
  CHECK(read(text, {"GRÖßE"}) == Values{1.5, 1.6});
  CHECK(read(text, {"1"}) == Values{0, 1});
  CHECK(read("# t z\n0 5\n1 6\n", {"z"}) == Values{5, 6});
  CHECK(read(",0\n0,5.5\n1,6.5\n") == Values{5.5, 6.5});
  CHECK(read(",0,1\n0,5,6\n1,7,8\n", {.whole = true}) == Values{5, 6, 7, 8});
  CHECK(read("0,1,2\n5.5,6,7\n", {.whole = true}) == Values{5.5, 6, 7});
  CHECK(read("0,1,2\n5,6,7\n", {.whole = true}).size() == 6);
  CHECK(read("name,z\nAnn,1\nMax,2\n") == Values{1, 2});
  CHECK(read("t,z\n1,5\n,\n2,6\n", {"z"}) == Values{5, 6});
  CHECK(read("a,z\n4,5\n,\n2,6\n", {.column = "z", .blankIsMissing = true}).size() == 3);
  CHECK_THROWS_WITH(read("a,z\n4,5\n,\n2,6\n", {"z"}), ContainsSubstring("line 3 is blank"));
  CHECK_THROWS_WITH(read("day,z\n1,5%\n2,<0.1\n"), ContainsSubstring("2 numeric columns"));
  CHECK(read(",0\n0,5.5\n1,6.5\n", {"2"}) == Values{5.5, 6.5});
  CHECK(read("1,5 2,5\n3,5 4,5\n", {"2"}) == Values{2.5, 4.5});
  CHECK(read("x,X\n1,2\n", {"X"}) == Values{2});
  CHECK_THROWS_WITH(
      read(text),
      ContainsSubstring(R"(1 "Time", 2 "Heart Rate", 3 "Größe"; choose one with -column)"));
  CHECK_THROWS_WITH(read(text, {"pace"}), ContainsSubstring("no column \"pace\""));
  CHECK_THROWS_WITH(read("z,z\n1,2\n", {"z"}), ContainsSubstring("give -column a number"));
  CHECK_THROWS_WITH(read("a,1\nb,2\n", {"1"}), ContainsSubstring("holds no numbers"));

  const table::Table image = table::parse("1,2,3\n4,5,6\n", {.whole = true});
  CHECK(image.values == Values{1, 2, 3, 4, 5, 6});
  CHECK(image.columns == 3);
}

TEST_CASE("missing samples keep their place and are reported by line") {
  const auto lines = [](const std::string& text, const table::Options& options = {}) {
    const table::Table table = table::parse(text, options);
    CHECK(std::ranges::count_if(table.values, [](double v) { return std::isnan(v); }) ==
          std::ssize(table.linesWithMissing));
    return table.linesWithMissing;
  };
  using Lines = std::vector<std::int64_t>;
  CHECK(lines("z\nNA\n1\nnan\n#N/A\n\"\"\n2\nNaN\n") == Lines{2, 4, 5, 6, 8});
  CHECK(lines("t,z\n1,\n2,5\n3\n4,6\n5,\n", {"z"}) == Lines{2, 4, 6});
  CHECK(lines("name,z\na,\nb,5\nc,n/a\nd,6\ne,\n") == Lines{2, 4, 6});
  CHECK(lines("day,z\n2020-01-01,\n2020-01-02,5\n2020-01-03,\n") == Lines{2, 4});
  CHECK(lines("1\n2\n\n3\n4\n", {.blankIsMissing = true}) == Lines{3});
  CHECK(std::isnan(read("1\n2\n\n3\n4\n", {.blankIsMissing = true})[2]));
  CHECK(read("1\n2\n\n3\n4\n", {.blankIsMissing = false}) == Values{1, 2, 3, 4});
}

TEST_CASE("years and wavelengths above labelled rows are names") {
  for (const char* header :
       {"region,2019,2020", ",2019,2020", "Wavelength (nm),400.5,532", "Product,2021,2020",
        "Sample ID,1,2", ",Count,Count\nregion,2019,2020", "# note\nx,2020,2019"}) {
    CAPTURE(header);
    CHECK(read(header + "\nnorth,5,6\nsouth,7,8\n"s, {"+3"}) == Values{6, 8});
  }
  CHECK(read("Sample,400,450,500\nSample1,1,2,3\nSample2,4,5,9\n", {"450"}) == Values{2, 5});
  const auto guess = [](const std::string& text, const Values& expected,
                        const std::string& warning) {
    CAPTURE(text);
    const table::Table table = table::parse(text, {"2"});
    CHECK(table.values == expected);
    CHECK((warning.empty() ? table.warning.empty() : table.warning.ends_with(warning)));
  };
  guess("Country,2020\na,1.5\nb,2\n", {1.5, 2}, "");
  guess("x,2020\na,1.5\nb,2\n", {1.5, 2}, "-header false");
  guess("a,2020\nb,1500\nc,9000\n", {2020, 1500, 9000}, "-header true");
  guess("Mon,100,200,300\nTue,120,180,310\n", {100, 120}, "-header true");
  guess("well,1,2,3\na,12,10,19\nb,14,15,11\n", {1, 12, 14}, "-header true");
  guess("City,1.4,20\nOther,33,22\nLocal,17,12\n", {1.4, 33, 17}, "-header true");
  guess("no,2,17\nyes,4,9\nok,5,1\n", {2, 4, 5}, "");
  guess("Time,n\nBaseline,10\n1,20\n2,30\n", {20, 30}, "as the others do");
  guess("2019,2020,region\nabout 5.5,6,a\n7,8,b\n1,2,c\n", {6, 8, 2}, "");
  CHECK(read("\"t\",\"a\",\"b\"\n\"x\",1.5,7,\n\"y\",4.5,8,\n", {"a"}) == Values{1.5, 4.5});
  guess("a,1,2\nb,3,4\n", {1, 3}, "");
  guess("rent,1800\nfood,420\n", {1800, 420}, "");
  guess("China,1411,1425\nPeru,33,34\n", {1411, 33}, "");
  guess("Ohio State,3,12\nPurdue,7,8\n", {3, 7}, "");
  guess("Ann,1950,2001\nMax,1960,2020\n", {1950, 1960}, "");
  guess("s1,2019,2020\ns2,5,6\n", {2019, 5}, "");
  guess("item,a,b,c\nRevenue,1000,1100,1200\nTax,210,190,260\n", {1000, 210}, "");
  guess("2020,2019,region\n5,6,north\n7,8,north\n", {6, 8}, "");
  guess("2019,2020,\n5,6,north\n7,8,south\n", {6, 8}, "");
  guess("2019,2020,x\n5,6,north\n7,8,south\n", {6, 8}, "-header false");
  guess("1.5,2,no\n2,3,yes\n4,1,no\n", {2, 3, 1}, "");
  guess("2019,2020,\n5,6,late\n7,8,\n", {2020, 6, 8}, "");
  guess("name,v\nState,2000\nFederal,3100\nLocal,800\n", {2000, 3100, 800}, "");
  guess("name,v\nState,2000\nFederal,3\n", {2000, 3}, "-header true");
  guess("Product,1999,2005\nService,2500,1700\nOther,350,410\n", {2500, 350}, "-header false");
  guess(",People,People\n,2019,2020\nNorth,5.5,6\nSouth,7,8\n", {5.5, 7}, "");
  guess("Table 1,,EUR\nLand,2019,2020\nNord,5.5,6\nOst,7,8\n", {5.5, 7}, "-header false");
  guess("Country,2020Q1,2020Q2\nChad,1.5,2\nPeru,4,5\n", {1.5, 4}, "");
  guess("400nm,500nm\n1,2.5\n3,4\n", {2.5, 4}, "-header false");
  guess("400,402,404,protein\n.1,.2,.5,12\n.2,.3,.9,13\n", {0.2, 0.3}, "-header false");
  guess("Well,260,280\nA1,.1,.3\nA2,.2,.4\n", {260, 0.1, 0.2}, "-header true");
  guess("\"2019\" \"2020\"\n\"a\" 1.5 2\n\"b\" 4 5\n", {1.5, 4}, "");
  guess("Age,n\nUnder 5,5\n5-9,7\n10-14,1\n15-19,2\n", {7, 1, 2}, "as the others do");
  guess("Age,n\n5-9,7\n10-14,1\n15-19,2\nOver 20,3\n", {7, 1, 2}, "as the others do");
  guess("run,v\na,5\n#2,6\nb,7\n", {5, 6, 7}, "a space after #");
  guess("run,v\n#1,5\n#2,6\n#2a,7\n#3,8\n", {5, 6, 8}, "in quotes");
  CHECK(read("n,a,b,c\nNorth,1990,1991,1992\nSouth,25,24,26\n", {.column = "a", .header = true}) ==
        Values{1990, 25});
  CHECK(read("\"x\" \"y\"\n\"1\" 5 6\n\"2\" 7 8\n", {"y"}) == Values{6, 8});
  guess("id,v\n#1,5\n#2,6\n3,7\n", {7}, "in quotes");
  CHECK(read("Light of samples\n400 500 600\n1 2 4\n", {.column = "500", .header = true}) ==
        Values{2});
  CHECK(read("2020\n5\n6\n", {.header = true}) == Values{5, 6});
  CHECK(read("z\n5\n6\n", {.header = true}) == Values{5, 6});
  CHECK(read("400,500\n5,6\n", {.column = "500", .header = true}) == Values{6});
  CHECK(read("0,1,2\n5.5,6,7\n", {.whole = true, .header = false}).size() == 6);
  CHECK_THROWS_WITH(read("O.5\n1\n", {.header = false}), ContainsSubstring("line 1 is not data"));

  const std::string months = "region,1,2,3\nnorth,5,6,4\n";
  CHECK_THROWS_WITH(read(months, {"3"}), ContainsSubstring("-column +3 for the number"));
  CHECK(read(months, {"+3"}) == Values{6});
  CHECK(read(months, {"\"3\""}) == Values{4});
}

TEST_CASE("a signal may lie in a row") {
  const auto row = [](const std::string& text, const char* name) {
    return read(text, {.column = name, .inRows = true});
  };
  const std::string wide = "Name,Code,2018,2019,2020,Total\nFlow,F,5.5,6,7,18.5\nLevel,L,1,3,2,6\n";
  CHECK(row(wide, "flow") == Values{5.5, 6, 7});
  CHECK(row(wide, "L") == Values{1, 3, 2});
  CHECK(row(wide, "2") == Values{1, 3, 2});
  CHECK(row("1,2\n4,5\n", "2") == Values{4, 5});
  CHECK(row("a;1,5;2;3;4\nb;7;8\nc;9;3\n", "1") == Values{1.5, 2, 3, 4});
  CHECK(row("year,jan,feb\n2019,5,6\n2020,7,8\n", "2020") == Values{7, 8});
  CHECK(row("year,jan,feb\n2019,5,6\n2020,7,8\n", "1") == Values{5, 6});
  CHECK(row("Jan,Feb\n10,12\n11,14\n15,13\n", "2") == Values{11, 14});
  for (const char* text :
       {"2018,2019,2020,region\n1,3,2,north\n7,8,4,south\n", "1,3,2,north\n7,8,4,south\n",
        "id,name,jan,feb,mar\n11,north,1,3,2\n12,south,7,8,4\n", "11,north,1,3,2\n12,south,7,8,4\n",
        "Name,ID,Mon,Tue,Wed\nnorth,17,1,3,2\nsouth,18,7,8,4\n",
        "Site,2020-01,2020-02,2020-03\nnorth,1,3,2\nsouth,7,8,4\n",
        "Site,2018,2019,2020,Change 2018-2020\nnorth,1,3,2,1\nsouth,7,8,4,-3\n",
        "Site,Lat,Jan,Feb,Mar,Annual\nnorth,50,1,3,2,6\nsouth,45,7,8,4,19\n",
        "Site,Lat,2019-01,2019-02,2019-03\nnorth,50,1,3,2\nsouth,45,7,8,4\n",
        "Site,Feb,Mar,Q1,Apr\nnorth,1,3,4,2\nsouth,7,8,15,4\n",
        "Site,t1,h1,t2,h2,t3,h3\nnorth,1,0,3,0,2,0\nsouth,7,0,8,0,4,0\n",
        "Site,1st,2nd,4th\nnorth,1,3,2\nsouth,7,8,4\n",
        "Site,-1h,0h,1h\nnorth,1,3,2\nsouth,7,8,4\n",
        "Site,Feb,Mär,Apr\nnorth,1,3,2\nsouth,7,8,4\n",
        "Code,Area,M49,Y1,Y1F,Y2,Y2F,Y3\n12,north,'04,1,A,3,A,2\n13,south,'08,7,A,8,E,4\n",
        "\"a\" \"b\" \"c\"\n\"north\" 1 3 2\n\"south\" 7 8 4\n",
        "name,lat,lon,Y2018,Y2019,Y2020,change\nnorth,50,9,1,3,2,1\nsouth,45,9,7,8,4,-3\n"}) {
    CAPTURE(text);
    CHECK(row(text, "south") == Values{7, 8, 4});
    CHECK(row(text, "2") == Values{7, 8, 4});
    CHECK_THROWS_WITH(row(text, "west"), ContainsSubstring(R"("north", "south")"));
  }
  CHECK_THAT(
      table::parse("n,lat,1/22/20,1/23/20\na,50,1,2\n", {.column = "a", .inRows = true}).warning,
      ContainsSubstring(R"(without column 2 "lat")"));
  CHECK(row("fips,Jan,Feb\n1001,1.5,2\n1003,4,5\n", "2") == Values{4, 5});
  CHECK(row("n\t2019\t2020\nA\t987,5\t2,5\nB\t1.234\t2.345\n", "B") == Values{1234, 2345});
  CHECK(row("n,CO2,NO2,Temp\na,1,2,3\n", "a") == Values{1, 2, 3});
  const std::string patients = "patient,a,b\n2,1.5,2\n1,4,5\n";
  CHECK_THROWS_WITH(row(patients, "1"), ContainsSubstring("+1 for the number"));
  CHECK(row(patients, "\"1\"") == Values{4, 5});
  CHECK_THAT(table::parse(patients, {.column = "+1", .inRows = true}).warning,
             ContainsSubstring(R"(every column of 1 "patient")"));
  const auto between = [](const std::string& text, const char* range) {
    return read(text, {.column = "+2", .inRows = true, .rowColumns = range});
  };
  CHECK(between(patients, "a:3") == Values{4, 5});
  CHECK(between("n,9:00,9:30,10:00\nx,1,2,3\ny,4,5,7\n", "9:30:10:00") == Values{5, 7});
  CHECK_THROWS_WITH(between(patients, "b:a"), ContainsSubstring("turn -row_columns round"));
  CHECK_THROWS_WITH(between(patients, "a"), ContainsSubstring("FIRST:LAST"));
  CHECK_THAT(
      table::parse("n,a,b\nx,1,2\nSouth Sudan,,\ny,3,4\n", {.column = "2", .inRows = true}).warning,
      ContainsSubstring("line 3 does not count"));
  CHECK(between("n,a,b,c,d\nx,1,2,3,4\ny,5,6,7,9\n", "b:d:2") == Values{6, 9});
  for (const char* header :
       {"n,Jan,Flag,Feb,Flag,Mar", "n,Lat,Lon,Elev,t1,t2", "n,day,night,dawn,dusk,noon"}) {
    CAPTURE(header);
    CHECK_THAT(table::parse(header + "\nx,1,0,3,0,2\n"s, {.column = "x", .inRows = true}).warning,
               ContainsSubstring("-row_columns"));
  }
  CHECK(row("Name,2019,2020\nx,1.5,2\n\nName,2015,2016\nz,7,9\n", "2") == Values{7, 9});
  CHECK(row("a,NA,2,3\nb,NA,5,6\n", "a").size() == 3);
  CHECK_THROWS_WITH(row("n,p,q,r\na,1,x,3\nb,2,y,6\n", "a"), ContainsSubstring("\"x\" on line 2"));
  CHECK(std::isnan(row("n,a,b\nx,1,2\ny,3,\n", "y").at(1)));
  CHECK_THROWS_WITH(row(wide, "3"), ContainsSubstring(R"(it has 2 of data: "Flow", "Level")"));
  CHECK_THROWS_WITH(row("a,1,2\na,3,4\n", "a"), ContainsSubstring("lines 1 and 2"));
}

TEST_CASE("units, numbered rows and control characters leave the samples as they are") {
  const std::string text =
      GENERATE("t,z\n-,-\n0,5\n1,6\n"s, "name,z\nunit,-\na,5\nb,6\n"s, "t z\n- -\n0 5\n1 6\n"s,
               "run,z\n#1,5\n#2,6\n"s, "run z\n #1 5\n #2 6\n"s, "run,z\n#1 fan,5\npump,6\n"s,
               "t,z\n0,5\n#1,9\n2,6\n"s, "t,z,note\n0,5,ok\n#1,9,bad\n2,6,ok\n"s,
               "name,z\n#1 was lost\na,5\nb,6\n"s, "note,z\n\x1B[1m\x02,5\na\0\0b,6\n"s);
  CAPTURE(text);
  CHECK(read(text, {"z"}) == Values{5, 6});
  CHECK(read("z\n-\n5\n6\n") == Values{5, 6});
  CHECK(read("z\n-\n5\n-\n6\n").size() == 4);
  CHECK(read("name,z\na,-\nb,5\nc,: c\n").size() == 3);
  CHECK(read("t,z\n\0021,5\n2,6\n\033[m3,7\n", {"z"}) == Values{5, 6, 7});
  CHECK(read("geo,v\nEuro area,:\nBE,1.5\nNew Zealand,NA\nDE,2\nUnited Kingdom,:\n").size() == 5);
  CHECK(read("\002A,2.5\003\n\002B,3\003\n") == Values{2.5, 3});
  CHECK(read("#1 gain 10\n#2 offset 0.5\nA x 5\nB y 6\nC z 7\n") == Values{5, 6, 7});
  CHECK(read("id,a,b\n#1,2,3\n#2,,8\n#3,7,9\n", {"a"}).size() == 3);
  CHECK(read("#1st try, 25\n#2020-01-01,99\na,5\nb,6\n") == Values{5, 6});
  CHECK_THROWS_WITH(read("id,z\n#1,5\n#2,<0.1\n#3,7\n"), ContainsSubstring("on line 3"));
  CHECK_THROWS_WITH(read("t,z\n0,5\n1,6\0017\n", {"z"}), ContainsSubstring("on line 3"));
  CHECK_THROWS_WITH(read("P5\n3 2\n255\n\x01\x02\x80\x03\x04\x05"),
                    ContainsSubstring("neither text"));
}

TEST_CASE("what is ambiguous or faulty is refused, with the line and the remedy") {
  const auto refusal = [](const std::string& text, const std::string& part,
                          const table::Options& options = {}) {
    CAPTURE(text);
    CHECK_THROWS_WITH(read(text, options), ContainsSubstring(part));
  };
  refusal("1,5\n2,25\n", "-decimal comma");
  refusal("1,5\n2,25\n", "-decimal comma", {"1"});
  refusal("z\n\"1,234\"\n\"2,345\"\n", "-decimal point");
  refusal("a;1.234\nb;987\n", "line 1 may have a decimal mark or a thousands separator");
  refusal("1\n2\n\n3\n4\n", "line 3 is blank");
  refusal("1\nabc\n3\n", "line 2 begins with \"abc\"");
  refusal("1\n2\n3.4.5\n", "\"3.4.5\" on line 3");
  refusal("1x\n2\n3\n", "\"1x\" on line 1");
  refusal("z\nabout 1.5\n2\n3\n", "\"about 1.5\" on line 2");
  refusal("z\n1\n2\n3.5 mm\n", "\"3.5 mm\" on line 4");
  refusal("z\n１.５\n2\n3\n", "on line 2");
  CHECK(read("t,z\nabout 1.5,7\n2,8\n3,9\n", {"z"}) == Values{7, 8, 9});
  CHECK(read("Version 1.2\nz\n7\n8\nMean 7.5\n") == Values{7, 8});
  refusal("1\ninf\n", "is not finite");
  refusal("1\n1e999\n", "is not finite");
  refusal("a;1.5\nb;2,5\n", "does not have the decimal mark of the others");
  refusal("t,z\n1,2\n2,oops\n", "\"oops\" on line 3", {"z"});
  refusal("t,z\n1,2\n2,3\n3,1,234\n", "line 4 has 3 cells", {"z"});
  refusal("1 2 3\n4 5 6\n7 9\n", "line 3 has 2 cells", {"2"});
  refusal("just words\n", "no column of numbers");
  refusal("\x01\x02\x03 binary", "neither text nor");
  CHECK_THROWS_WITH(read(std::string(table::maxLineBytes + 1, '1')),
                    ContainsSubstring("longer than 64 MiB"));

  CHECK(read("1,5\n2,25\n", {.decimal = ','}) == Values{1.5, 2.25});
  CHECK(read("1,5\n2,25\n", {"2"}) == Values{5, 25});
  CHECK(read("a;1.234\nb;987\n", {.decimal = ','}) == Values{1234, 987});
  CHECK(read("1.234\n2.345\n") == Values{1.234, 2.345});
}

}  // namespace cosplit::test
