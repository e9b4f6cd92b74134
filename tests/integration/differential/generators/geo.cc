#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Which of two equally distant places COUNT keeps is unspecified. So searches for the nearest get a
// key of their own, "places", in which no two members share a position.

// clang-format off
const Generator kGeo("geo", {
    {"GEOADD @geo (<point> <member>)+++", kOften},
    {"GEOADD @geo (NX|XX|CH)... (<any-point> <member>)..."},
    {"(GEOPOS|GEOHASH) @geo [<member>...]"},
    {"GEODIST @geo <member> <member> [<unit>]"},

    {"GEOSEARCH @geo {<from> <by> [<order>] [<any>] [<with>...]}", kOften},
    {"GEOSEARCHSTORE @zset @geo {<from> <by> [<order>] [<any>] [STOREDIST]}"},
    {"(GEOSEARCH|GEOSEARCHSTORE @zset) @geo <from> (<from>|<by>|<with>|ANY|STOREDIST|STORE x)..."},
    {"(GEORADIUS|GEORADIUS_RO) @geo <any-point> <radius> {[<order>] [<any>] [<with>...]}"},
    {"(GEORADIUSBYMEMBER|GEORADIUSBYMEMBER_RO) @geo <member> <radius> "
     "{[<order>] [<any>] [<with>...]}"},
    {"(9% GEORADIUS|GEORADIUS_RO) @geo <any-point> <radius> {<store>... (9%|<with>) [<any>]}"},
    {"GEORADIUSBYMEMBER @geo <member> <radius> {<store> [<order>]}"},

    {"GEOADD places (<scattered> <member>)+++", kIntact},
    {"GEOSEARCH places {<from> <by> [<order>] COUNT <count> [<with>...]}"},
    {"GEORADIUS places <point> <radius> {[<order>] COUNT <count> [<store>]}"},
}, {
    {"digits", "<100000..999999>"},
    // In a town, in a country, anywhere, and around the poles and the 180th meridian.
    {"scattered", "2% 13.3<digits> 38.1<digits>|3% <10..15>.<digits> <35..40>.<digits>|"
                  "2% <-179..179>.<digits> <-84..84>.<digits>|"
                  "(179|-179).<digits> (<-1..1>|<65..84>|<-84..-79>).<digits>"},
    {"point", "12% <scattered>|<12..14> <37..39>|(0|180|-180) (0|85.05112878|-85.05112878)"},
    {"any-point", "20% <point>|<float> <float>|(180.0001 0|0 -85.06)"},
    {"unit", "2% m|9% km|KM|2% mi|2% ft"},
    {"length", "6% <0..20>.<0..9>|9% <20..900>|4% <900..30000>|<100000..9000000>|<float>"},
    {"radius", "<length> <unit>"},
    {"from", "FROMMEMBER <member>|2% FROMLONLAT <any-point>"},
    {"by", "BYRADIUS <radius>|BYBOX <length> <length> <unit>"},
    {"order", "ASC|DESC"},
    {"any", "! COUNT <count> ANY"},
    {"with", "WITHCOORD|WITHDIST|WITHHASH"},
    {"store", "(STORE|STOREDIST) @zset"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
