// Cases, run tables and profiles as people and spreadsheets really save them.
#include <regex>

#include "tests/support/runs.hpp"

namespace compacton::test {
namespace {

std::string replaced(const std::string& text, const char* pattern, const char* with) {
  return std::regex_replace(text, std::regex(pattern), with);
}

std::string as_utf16(const std::string& ascii, bool little_endian, bool marked) {
  std::string bytes = !marked ? "" : little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char letter : ascii)
    bytes += little_endian ? std::string{letter, '\0'} : std::string{'\0', letter};
  return bytes;
}

std::vector<std::string> encodings_of(const std::string& text) {
  return {"\xef\xbb\xbf" + text,           as_utf16(text, true, true),
          as_utf16(text, false, true),     as_utf16(text, true, false),
          replaced(text, "\n", "\r\n"),    replaced(text, "\n", "\r"),
          text.substr(0, text.size() - 1), "# \xb5 in Latin-1\n" + text};
}

/// `table` has commas, decimal points and a lower-case header.
std::vector<std::string> layouts_of(const std::string& table) {
  const std::size_t header_end = table.find('\n');
  std::string shouted = table;
  std::transform(table.begin(), table.begin() + static_cast<std::ptrdiff_t>(header_end),
                 shouted.begin(), ::toupper);
  const auto with_decimal_commas = [&](const char* delimiter) {
    return replaced(replaced(table, ",", delimiter), R"((\d)\.(\d))", "$1,$2");
  };
  std::vector<std::string> layouts = encodings_of(table);
  layouts.insert(
      layouts.end(),
      {with_decimal_commas(";"), with_decimal_commas("\t"), "sep=;\n" + with_decimal_commas(";"),
       replaced(table, ",", "\t"), replaced(table, ",", "   "), replaced(table, ",", " , "),
       shouted, replaced(table, "\n", "\n\n,,\n"), replaced(table, "\n", ",,\n"),
       replaced(table, "([^,\n]+)", "\"$1\""), "Sweep over mu and dx, x and u\n\n" + table,
       "Notes,,\nmu,\n" + table, "# " + replaced(table, ",", " "), replaced(table, "e-", "d-"),
       replaced(table, "e-", "D-"), table + "# the end\n"});
  return layouts;
}

std::vector<std::string> ids_of(const Case& source) {
  const Sweep sweep(source);
  std::vector<std::string> ids(sweep.size());
  for (std::size_t i = 0; i < sweep.size(); ++i) ids[i] = sweep.id(i);
  return ids;
}

class InputForms : public testing::Test {
 protected:
  Case with_table(const std::string& bytes, const std::string& more = "") const {
    scratch_.write("runs.csv", bytes);
    return Case::from_toml(
        "table = 'runs.csv'\nlength = 40\ndx = 0.1\ndt = 0.01\nt_end = 0.5\nc0 = 1\n"
        "initial.wave = { shape = 'compacton', c = 1, x0 = 20 }\n" +
            more,
        scratch_ / "case.toml");
  }
  Case with_profile(const std::string& bytes, const Overrides& overrides = {}) const {
    return overridden(Case::from_toml("length = 4\npoints = 8\ndt = 1e-6\nt_end = "
                                      "1e-6\noutput.snapshots = 0\ninitial.f.shape = 'file'"),
                      overrides)
        .set("initial.f.path", scratch_.write("profile.csv", bytes).string());
  }
  std::string table_refusal(const std::string& bytes, const std::string& more = "") const {
    return message_of([&] { Sweep(with_table(bytes, more)); });
  }
  static std::vector<double> start_of(const Case& source) { return run_one(source).snapshots[0].u; }

 private:
  ScratchFolder scratch_;
};

TEST_F(InputForms, OfACase) {
  const std::string text = contents_of(COMPACTON_SOURCE "/cases/hyperviscosity.toml");
  std::vector<std::string> forms = encodings_of(text);
  forms.insert(forms.end(), {replaced(text, "\"(\\d{3})\"", "$1"),
                             replaced(text, "\"(\\d)(\\d)(\\d)\"", "\"($1,$2,$3)\""),
                             replaced(text, "t_end", "\tT_END "),
                             replaced(text, "initial.blob", " Initial.Blob ")});
  for (const std::string& form : forms)
    EXPECT_EQ(ids_of(Case::from_toml(form)), ids_of(Case::from_toml(text))) << form;
}

TEST_F(InputForms, OfARunTable) {
  std::vector<std::string> expected;
  for (const Overrides& row : std::vector<Overrides>{{"mu=1.5e-4", "dx=0.125", "scheme=444"},
                                                     {"mu=0.002", "dx=0.05", "scheme=fd2"}}) {
    expected.push_back(ids_of(small_case(row))[0]);
  }
  for (const std::string& form : layouts_of("mu,dx,scheme\n1.5e-4,0.125,444\n0.002,0.05,fd2\n")) {
    EXPECT_EQ(ids_of(with_table(form)), expected) << form;
  }
  EXPECT_EQ(ids_of(with_table(",mu,dx,scheme\n0,1.5e-4,0.125,\"(4,4,4)\"\n1,0.002,0.05,FD2\n")),
            expected);
  EXPECT_EQ(ids_of(with_table("c0\n0,5\n")), ids_of(small_case({"c0=0.5"})));
}

TEST_F(InputForms, OfAProfile) {
  const std::string profile = "x,u\n0,1\n0.5,1.125\n1,2.5e-1\n1.5,-3\n2,0\n2.5,1\n3,2\n3.5,1.5\n";
  const std::vector<double> expected{1, 1.125, 0.25, -3, 0, 1, 2, 1.5};
  const std::vector<std::string> id = ids_of(with_profile(profile));
  std::vector<std::string> forms = layouts_of(profile);
  forms.insert(forms.end(), {profile.substr(4), replaced(profile, "(.*),(.*)", "$2,note,$1"),
                             "x,u\n3.5,1.5\n" + profile.substr(4)});
  for (const std::string& form : forms) {
    EXPECT_EQ(start_of(with_profile(form)), expected) << form;
    EXPECT_EQ(ids_of(with_profile(form)), id) << form;
  }
  EXPECT_EQ(start_of(with_profile(profile + "4,1\n")), expected);
  EXPECT_NE(ids_of(with_profile(replaced(profile, "-3", "-2"))), id);
}

TEST_F(InputForms, AProfileOnAnotherGridIsInterpolated) {
  std::ostringstream profile("x,u\n", std::ios::ate);
  profile.precision(17);
  for (int m = 0; m <= 150; ++m)
    profile << -2 + m / 37.5 << "," << std::sin(M_PI / 2 * (-2 + m / 37.5)) << "\n";
  const std::vector<double> u = start_of(with_profile(profile.str(), {"points=64"}));
  for (int m = 0; m < 64; ++m) EXPECT_NEAR(u[m], std::sin(M_PI / 32 * m), 1e-4);

  EXPECT_EQ(start_of(with_profile("x,u\n1,0\n1.25,1\n1.5,2\n1.75,1\n2,0\n")),
            (std::vector<double>{0, 0, 0, 2, 0, 0, 0, 0}));
  EXPECT_THAT(message_of([&] { Sweep(with_profile(profile.str(), {"length=3"})); }),
              HasSubstr("more than the ring's length"));
}

TEST_F(InputForms, ABadProfileIsRefusedWithItsLine) {
  const auto refusal = [&](const std::string& bytes) {
    return message_of([&] { Sweep(with_profile(bytes)); });
  };
  EXPECT_THAT(refusal("x,u\n0,1\n1,nan\n"), HasSubstr("profile.csv:3: u must be a finite number"));
  EXPECT_THAT(refusal("x,u\n0,1\n#DIV/0!,1\n"),
              HasSubstr("profile.csv:3: x must be a finite number"));
  EXPECT_THAT(refusal("x,height,depth\n0,1,2\n"), HasSubstr("needs the columns x and u"));
  EXPECT_THAT(refusal("x,u\n0,1\n0,2\n"), HasSubstr("two values of u"));
  EXPECT_THAT(refusal(""), HasSubstr("is empty"));
}

TEST_F(InputForms, AmbiguousTablesAreRefusedWithTheCause) {
  EXPECT_THAT(table_refusal("length\tdx\n1,000\t0.1\n"),
              HasSubstr("runs.csv:2: \"1,000\" is ambiguous"));
  EXPECT_THAT(table_refusal("length;dx\n1.000;0,1\n"), HasSubstr("\"1.000\" is ambiguous"));
  EXPECT_THAT(table_refusal("length;dx\n1.000,5;0,1\n"), HasSubstr("thousands separator"));
  EXPECT_THAT(table_refusal("mu,dx\n0,001,0,1\n"), HasSubstr("separate the cells by semicolons"));
  EXPECT_THAT(table_refusal("mu,dx\n0,0.1\n0.1\n"), HasSubstr("runs.csv:3: this row has 1 cells"));
  EXPECT_THAT(table_refusal("p\n4/3/2026\n"), HasSubstr("is a date"));
  EXPECT_THAT(table_refusal("c0\n(0.5)\n"), HasSubstr("writes negative numbers so"));
  EXPECT_THAT(table_refusal("mu,dx\n0,0.1\n#N/A,0.2\n"),
              HasSubstr("runs.csv:3: mu: \"#N/A\" is not a number"));
  EXPECT_THAT(table_refusal("mu\n0\n####\n"), HasSubstr("is not a number"));
  EXPECT_THAT(table_refusal("who,mu\na,1\nTotal,1\n", "labels = true"), HasSubstr("closing row"));
  EXPECT_THAT(table_refusal("mu,MU\n0,0\n"), HasSubstr("appears twice"));
  EXPECT_THAT(table_refusal("mu,dx\n0,\"0.1\n"), HasSubstr("never closed"));
  EXPECT_THAT(table_refusal("mu,dx\n"), HasSubstr("no rows"));
  EXPECT_THAT(table_refusal("PK\x03\x04 and so on"), HasSubstr("Save the sheet as CSV"));
  EXPECT_THAT(table_refusal("mu,who\n0,me\n"), HasSubstr("labels = [\"who\"]"));
  EXPECT_THAT(table_refusal("mu,who\n0,J\xfcrgen\n", "labels = true"), HasSubstr("not UTF-8"));
  EXPECT_THAT(table_refusal("mu,status\n0,new\n", "labels = true"),
              HasSubstr("also a column of the results"));
  EXPECT_THAT(table_refusal("mu\n0\n", "mu = [1, 2]"), HasSubstr("Keep one"));
}

TEST_F(InputForms, ATableIsCrossedWithListsAndYieldsToOverrides) {
  const Case source = with_table("dx,c0\n0.2,\n,0.5\n", "mu = [0, 1]");
  EXPECT_EQ(
      ids_of(source),
      (std::vector{ids_of(small_case({"dx=0.2"}))[0], ids_of(small_case({"dx=0.2", "mu=1"}))[0],
                   ids_of(small_case({"c0=0.5"}))[0], ids_of(small_case({"c0=0.5", "mu=1"}))[0]}));
  EXPECT_EQ(ids_of(overridden(source, {"points=100"}))[0], ids_of(small_case({"points=100"}))[0]);
}

}  // namespace
}  // namespace compacton::test
