package charset

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

func encode(tb testing.TB, text, name string) []byte {
	tb.Helper()
	e, err := htmlindex.Get(name)
	if err != nil {
		tb.Fatal(err)
	}
	data, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		tb.Fatalf("%q in %s: %v", text, name, err)
	}
	return data
}

func nodeTable(names ...string) string {
	return "name,lat\n" + strings.Join(names, ",1\n") + ",1\n"
}

var cities = []struct{ encoding, names string }{
	{"windows-1252", "Zürich Köln München Düsseldorf Gießen"},
	{"windows-1252", "Genève Besançon Orléans Nîmes Liège"},
	{"windows-1252", "Málaga Córdoba Coruña Almería Logroño"},
	{"windows-1252", "São Brasília Goiânia Maceió Évora"},
	{"windows-1252", "Tromsø Århus Malmö Jyväskylä Næstved"},
	{"windows-1250", "Łódź Kraków Wrocław Poznań Gdańsk"},
	{"windows-1250", "Plzeň Budějovice Přerov Košice Trenčín"},
	{"windows-1250", "Győr Pécs Timişoara Bacău Čakovec"},
	{"windows-1251", "Москва Казань Новосибирск Київ Уфа ОМСК"},
	{"windows-1253", "Αθήνα Πάτρα Βόλος Θεσσαλονίκη Λάρισα"},
	{"windows-1254", "İzmir Eskişehir Diyarbakır Muğla Çorum"},
	{"windows-1255", "חיפה ירושלים אילת נתניה"},
	{"windows-1256", "القاهرة دبي الرياض بيروت"},
	{"windows-1257", "Klaipėda Šiauliai Rīga Liepāja Pärnu"},
	{"gbk", "北京 上海 广州 深圳 成都 武汉 西安 乌鲁木齐 东莞 唐山"},
	{"gbk", "臺灣 廣東 維也納"},
	{"windows-874", "กระบี่ เชียงใหม่ ภูเก็ต ลำปาง"},
	{"big5", "台北 高雄 新竹 花蓮 香港 臺中"},
	{"shift_jis", "東京 大阪 札幌 さいたま 名古屋 ソウル"},
	{"euc-kr", "서울 부산 대구 인천 광주"},
	{"macintosh", "Zürich Genève Málaga Tromsø"},
}

func TestACodePageIsReadRightOrRefused(t *testing.T) {
	for _, c := range cities {
		names := strings.Fields(c.names)
		for from := range names {
			for to := from + 1; to <= len(names); to++ {
				want := nodeTable(names[from:to]...)
				got, err := Decode(encode(t, want, c.encoding), "", nil)
				switch {
				case err != nil && !strings.Contains(err.Error(), "--encoding"):
					t.Errorf("%v in %s: %v", names[from:to], c.encoding, err)
				case err == nil && (string(got.UTF8) != want || got.Note == ""):
					t.Errorf("%v in %s read as %q, note %q", names[from:to], c.encoding, got.UTF8, got.Note)
				}
			}
		}
	}
}

func TestClearCodePagesNeedNoFlag(t *testing.T) {
	for _, c := range []struct{ encoding, text string }{
		{"windows-1252", nodeTable("Zürich", "Köln", "Orléans")},
		{"windows-1252", nodeTable("São Paulo", "Genève", "Málaga")},
		{"windows-1252", "delay: 500 µs\n"},
		{"windows-1250", nodeTable("Łódź", "Wrocław")},
		{"windows-1251", nodeTable("Москва", "Санкт-Петербург")},
		{"gbk", nodeTable("北京", "上海", "广州", "深圳")},
		{"big5", nodeTable("台北", "高雄", "新竹")},
		{"shift_jis", nodeTable("東京", "大阪")},
	} {
		if got, err := Decode(encode(t, c.text, c.encoding), "", nil); err != nil || string(got.UTF8) != c.text {
			t.Errorf("%q in %s: got %q, %v", c.text, c.encoding, got.UTF8, err)
		}
	}
}

func TestKnownNamesOrTheFlagSettleACodePage(t *testing.T) {
	for _, c := range cities {
		for name := range strings.FieldsSeq(c.names) {
			want := nodeTable(name)
			data := encode(t, want, c.encoding)
			if got, err := Decode(data, "", func() []string { return []string{"core", name + " 1"} }); err != nil || string(got.UTF8) != want {
				t.Errorf("known %s in %s: got %q, %v", name, c.encoding, got.UTF8, err)
			}
			if got, err := Decode(data, c.encoding, nil); err != nil || string(got.UTF8) != want {
				t.Errorf("%s with the flag %s: got %q, %v", name, c.encoding, got.UTF8, err)
			}
		}
	}
}

func TestGBKThatIsValidUTF8(t *testing.T) {
	data := encode(t, nodeTable("山头"), "gbk")
	if !utf8.Valid(data) {
		t.Fatal("the sample should be valid UTF-8")
	}
	if got, _ := Decode(data, "", nil); !strings.Contains(got.Note, "--encoding gbk") {
		t.Errorf("note is %q", got.Note)
	}
	if got, _ := Decode(data, "", func() []string { return []string{"山头"} }); string(got.UTF8) != nodeTable("山头") {
		t.Errorf("with the name known, got %q", got.UTF8)
	}
}

func TestMarkedAndUnicodeFiles(t *testing.T) {
	text := nodeTable("Zürich", "北京", "Москва")
	declared := `<?xml version="1.0" encoding="ISO-8859-2"?><a>Plzeň</a>`
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"UTF-8":             {[]byte(text), text},
		"UTF-8, Latin only": {[]byte(nodeTable("Zürich", "Łódź")), nodeTable("Zürich", "Łódź")},
		"UTF-8 with a mark": {[]byte("\ufeff" + text), text},
		"UTF-16LE marked":   {encode(t, "\ufeff"+text, "utf-16le"), text},
		"UTF-16BE marked":   {encode(t, "\ufeff"+text, "utf-16be"), text},
		"UTF-16LE":          {encode(t, text, "utf-16le"), text},
		"UTF-16BE":          {encode(t, text, "utf-16be"), text},
		"UTF-32LE marked":   {[]byte("\xff\xfe\x00\x00a\x00\x00\x00"), "a"},
		"declared":          {encode(t, declared, "iso-8859-2"), declared},
	} {
		if got, err := Decode(c.data, "", nil); err != nil || string(got.UTF8) != c.want || got.Note != "" {
			t.Errorf("%s: got %q, note %q, %v", name, got.UTF8, got.Note, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ data, flag, want string }{
		{"name\nPlze\xf2\n", "", `--encoding windows-1252 for "Plzeò", --encoding windows-1250 for "Plzeň"`},
		{"Zürich\nKöln\nOrléans\nNo\xebl\n", "", "line 4 has the byte 0xEB"},
		{"a\nZ\xfcrich", "utf-8", "line 2 is not utf-8"},
		{"\xff\xfea\x00b", "", "is not utf-16le"},
		{strings.Repeat("\xe9", 5000), "", "no words"},
		{"a", "klingon", `unknown --encoding "klingon"`},
		{"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00", "", "binary"},
	} {
		if _, err := Decode([]byte(c.data), c.flag, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestNamesOfEncodings(t *testing.T) {
	for flag, want := range map[string]string{"CP1252": "°¡", "1251": "°Ў", "cp936": "啊", "GB2312": "啊", "latin1": "°¡", "cp949": "가", "cp850": "░í"} {
		if got, err := Decode([]byte("\xb0\xa1"), flag, nil); err != nil || string(got.UTF8) != want {
			t.Errorf("%s: got %q, %v; want %q", flag, got.UTF8, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range cities {
		f.Add(encode(f, c.names, c.encoding))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Decode(data, "", func() []string { return []string{"北京", "Köln"} }); err == nil && !utf8.Valid(got.UTF8) {
			t.Errorf("%q is not UTF-8", got.UTF8)
		}
	})
}
