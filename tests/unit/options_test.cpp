#include "cli/job_file.hpp"
#include "cosplit/error.hpp"
#include "io/system/process.hpp"
#include "slurm/slurm_script.hpp"
#include "support.hpp"
#include "sweep/grid.hpp"
#include "text/text.hpp"

namespace cosplit::test {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;

Pairs pairsOf(const std::vector<cli::Given>& options) {
  Pairs pairs;
  for (const cli::Given& option : options) pairs.emplace_back(option.name, option.value);
  return pairs;
}

}  // namespace

TEST_CASE("options are read in every spelling") {
  const cli::Tokens tokens = cli::tokenise({"job", "--Chi=1", "-mu", "-1e-3", "-reference", "stray",
                                            "--split-fused", "no", "-beta", "-inf", "--", "-p"},
                                           {"reference", "split_fused"});
  CHECK(pairsOf(tokens.options) == Pairs{{"chi", "1"},
                                         {"mu", "-1e-3"},
                                         {"reference", ""},
                                         {"split_fused", "no"},
                                         {"beta", "-inf"}});
  CHECK(tokens.operands == Words{"job", "stray"});
  CHECK(tokens.passedOn == Words{"-p"});
  CHECK(nearest("rtol", {"tol", "split_rtol", "split_atol"}) == "tol");
  CHECK(nearest("rtol", {"chi", "split_rtol", "split_atol"}) == "split_rtol");
}

TEST_CASE("job files are PETSc's plain form or YAML") {
  const std::string text =
      GENERATE(as<std::string>(),
               "# a job\n-input \"my #1.csv\" -mu 1,2 # two\r\n-split_rtol=1e-6\r\n-reference\r\n",
               "\xEF\xBB\xBF"
               "input: 'my #1.csv'\r\nmu: [1, 2]\r\nsplit:\r\n  rtol: 1e-6\r\nreference:\r\n",
               "--- yaml\n$$: &common\n  input: 'my #1.csv'\n<<: *common\nmu:\n- 1\n- "
               "2\nsplit_rtol: 1e-6\nreference:\n");
  CHECK(pairsOf(cli::parseJobFile(text)) ==
        Pairs{{"input", "my #1.csv"}, {"mu", "1,2"}, {"split_rtol", "1e-6"}, {"reference", ""}});
}

TEST_CASE("a faulty job file is refused with its line") {
  CHECK_THROWS_WITH(cli::parseJobFile("-chi 1\n-mu 1 2\n"), ContainsSubstring("\"2\" on line 2"));
  CHECK_THROWS_WITH(cli::parseJobFile("-input \"a\n"),
                    ContainsSubstring("line 1 has an open quote"));
  CHECK_THROWS_WITH(cli::parseJobFile("chi: 1\nmu: [1\n"), ContainsSubstring("not valid YAML"));
  CHECK_THROWS_WITH(cli::parseJobFile("1\n2\n3\n"), ContainsSubstring("neither"));
  CHECK_THROWS_WITH(cli::parseJobFile("a: &a\n  b: *a\n"), ContainsSubstring("too many"));
}

TEST_CASE("axes are values, lists and ranges") {
  CHECK(parseAxis("0.01:100:log:5", "-chi") == Values{0.01, 0.1, 1, 10, 100});
  CHECK(parseAxis("0.4:0:lin:5, 7, 0.3", "-chi") == Values{0.4, 0.3, 0.2, 0.1, 0, 7});
  CHECK(parseAxis("2:2:log:1", "-chi") == Values{2});
  const Values coarse = parseAxis("0.01:10:log:32", "-chi");
  const Values fine = parseAxis("0.01:10:log:63", "-chi");
  for (std::size_t i = 0; i < coarse.size(); ++i) CHECK(coarse[i] == fine[2 * i]);
  for (const char* bad : {"", "1,,2", "1:2:3", "1:2:exp:3", "0:1:log:3", "1:2:log:1", "1:2:lin:2.5",
                          "nan", "1:2:lin:1e12"}) {
    CAPTURE(bad);
    CHECK_THROWS_AS(parseAxis(bad, "-chi"), InputError);
  }
}

TEST_CASE("a shell reads quoted words back unchanged") {
  for (const std::string word :
       {"plain", "", "a b", "it's", "\"$HOME\" `id` $(id) \\ * ~ !", "two\nlines"}) {
    CHECK(runProgram({"sh", "-c", "printf %s " + shellQuoted(word)}).value_or(Completed{}).output ==
          word);
  }
  CHECK_FALSE(runProgram({"cosplit-has-no-such-program"}));
}

TEST_CASE("time limits are read as sbatch reads them") {
  CHECK(secondsOfTimeLimit("90") == 5400);
  CHECK(secondsOfTimeLimit("2:30") == 150);
  CHECK(secondsOfTimeLimit("1:02:03") == 3723);
  CHECK(secondsOfTimeLimit("1-2") == 93600);
  CHECK(secondsOfTimeLimit("1-0:10") == 87000);
  CHECK_THROWS_AS(secondsOfTimeLimit("1h\n#SBATCH --x"), InputError);
}

}  // namespace cosplit::test
