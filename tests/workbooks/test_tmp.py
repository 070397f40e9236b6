from tests.helpers import *
def test_x(calc,cli,tmp_path):
    cli("templates",".")
    calc.do(["open", tmp_path / "planner.xlsx"])
    o=open("/tmp/probe/o.txt","w")
    for f in ['=MATCH("Hand grinder";$Plan.A2:A5001;0)','=VLOOKUP("Hand grinder";$Plan.A2:D5001;3;0)','=SUMPRODUCT(MATCH("Hand grinder";$Plan.A2:A5001&"";0))','=MATCH("Hand grinder";INDEX($Plan.A2:A5001&"";0);0)','=$Plan.A2=$Plan.A3','=$Plan.A200=""','=$Plan.B2&""="ok"','=PLAN_OPT(items_table;;"status")="ok"','=IF(TWOLEVEL_OPT(10000;0.1;1.2;6;50;2.5;0.2;0.1;0.15;0.8;0.3;"status")="ok";1;2)','=TWOLEVEL_OPT(10000;0.1;1.2;6;50;2.5;0.2;0.1;0.15;0.8;0.3;"status")']:
        print(f,calc.do(["type","Summary!C1",f],["get","Summary!C1"]),file=o)
    print(calc.do(["type","Summary!C2",'=C1="ok"'],["get","Summary!C2"],["set","item_to_study","Hand grinder"],["get","Item!B4"]),file=o)
