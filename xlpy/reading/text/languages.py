"""The words by which each language heads distances, times and the two ends of a leg.

To teach xlpy a language, add it here. Case doesn't matter. An underscore stands for a space, and
a star for any letters. In scripts that put no spaces between words, a word counts anywhere.
"""

from __future__ import annotations

from typing import NamedTuple


class Language(NamedTuple):
    """One language's words, each kind in one string.

    Attributes
    ----------
    start, end
        Head the column where a leg starts, and where it ends.
    place
        May stand beside those, as in "Origin city".
    back
        Head a column of figures for the way back, as in "km back".
    other
        Name what is neither a distance nor a driving time, such as a cost.
    straight
        Say that distances are as the crow flies.
    totals
        Head a matrix's line of totals or notes.
    km, mi, m, ft, d, h, min, s
        The spellings of each unit.
    everyday
        Those spellings that mean something else too, and so must be set off as units.
    """

    start: str = ""
    end: str = ""
    place: str = ""
    back: str = ""
    distance: str = ""
    time: str = ""
    other: str = ""
    straight: str = ""
    totals: str = ""
    km: str = ""
    mi: str = ""
    m: str = ""
    ft: str = ""
    d: str = ""
    h: str = ""
    min: str = ""
    s: str = ""
    everyday: str = ""


LANGUAGES = {
    "English": Language(
        start="from ship_from origin origins orig source src start departure input",
        end="to ship_to destination destinations dest dst target end arrival",
        place="stop city town name place location loc node point site address addresses code zip "
        "zipcode postcode id no index idx customer station hub vertex zone store",
        back="back return reverse",
        distance="*distanc* dist mileage",
        time="time times timematrix *traveltime* *drivetime* *drivingtime* *duration*",
        other="fuel litre litres liter liters cost costs speed speeds velocit* rate rates ratio "
        "ratios toll tolls price prices saving savings decision decisions variable variables "
        "emission emissions window windows waiting opening kph mph kmh kmph baht thb usd eur kg "
        "count_of departure_time* arrival_time* start_time* end_time* service_time* "
        "loading_time* unloading_time* dwell_time* ready_time* due_time*",
        straight="straight* haversine euclid* great_circle geodesic crow aerial air",
        km="km kms kilometer kilometers kilometre kilometres",
        mi="mi mile miles",
        m="m meter meters metre metres mtr mtrs",
        ft="ft feet",
        d="d day days",
        h="h hr hrs hour hours",
        min="m mn min mins minute minutes",
        s="s sec secs second seconds",
        everyday="m s h d mi mile ft meter min minute second hour day days",
    ),
    "Spanish": Language(
        start="origen desde de salida partida inicio",
        end="destino hasta hacia llegada fin",
        place="ciudad nodo punto lugar nombre código cliente localidad municipio parada de",
        back="vuelta regreso",
        distance="*distancia* kilometraje",
        time="*tiempo* duración duraciones",
        other="costo costos coste costes precio precios velocidad combustible peaje peajes espera "
        "tiempo_de_servicio tiempo_servicio",
        straight="línea_recta",
        km="kilómetro kilómetros",
        mi="millas",
        m="metros mts",
        d="días",
        h="hora horas",
        min="minuto minutos",
        s="seg segundos",
        everyday="hora días dias seg",
    ),
    "Portuguese": Language(
        start="origem de saída partida",
        end="destino para até chegada",
        place="cidade nó ponto local nome código cliente município de",
        back="volta retorno",
        distance="distância* quilometragem",
        time="tempo tempos duração durações",
        other="custo custos preço preços velocidade combustível pedágio",
        straight="linha_reta",
        km="quilômetros quilómetros",
        mi="milhas",
    ),
    "French": Language(
        start="de départ origine depuis",
        end="à vers arrivée destination",
        place="ville lieu point nom site client commune gare de d",
        back="retour",
        distance="kilométrage",
        time="temps *durée*",
        other="coût coûts prix vitesse carburant péage",
        straight="vol_d'oiseau",
        totals="somme",
        km="kilomètre kilomètres",
        m="mètres",
        h="heure heures",
        s="secondes",
        everyday="heure",
    ),
    "German": Language(
        start="von start startort abfahrt abfahrtsort quelle ursprung startpunkt",
        end="nach bis ziel zielort ankunft ankunftsort zielpunkt",
        place="ort stadt knoten kunde standort plz nr",
        back="zurück rück*",
        distance="*distanz* *entfernung* strecke fahrstrecke",
        time="*zeit* *dauer*",
        other="*kosten preis preise geschwindigkeit maut verbrauch zeitfenster wartezeit* "
        "servicezeit* ladezeit*",
        straight="luftlinie",
        totals="summe gesamt",
        mi="meilen",
        m="metern",
        h="std stunde stunden",
        min="minuten",
        s="sek sekunden",
        everyday="std stunde sek",
    ),
    "Italian": Language(
        back="ritorno",
        start="da origine partenza",
        end="destinazione arrivo",
        place="città nodo di",
        time="tempi durata",
        totals="totale",
        km="chilometri",
        m="metri",
        h="ore",
        min="minuti",
        s="secondi",
        everyday="ore",
    ),
    "Dutch": Language(
        start="van herkomst vertrek",
        end="naar bestemming aankomst",
        place="plaats stad",
        back="terug*",
        distance="*afstand*",
        time="tijd tijden reistijd* rijtijd* duur",
        totals="totaal",
        h="uur uren",
        s="seconden",
    ),
    "Polish": Language(
        start="od skąd początek",
        end="do dokąd cel koniec",
        place="miasto",
        back="powrót powrotem",
        distance="odległoś* dystans*",
        time="czas czasy",
        other="koszt koszty",
        totals="razem",
        h="godz godziny",
        min="minuty",
        s="sekundy",
    ),
    "Indonesian": Language(
        start="dari asal awal",
        end="ke tujuan akhir",
        place="kota lokasi titik nama kode tempat",
        back="pulang kembali",
        distance="jarak",
        time="waktu durasi",
        other="biaya ongkos harga kecepatan bbm",
        totals="jumlah",
        h="jam",
        min="menit mnt minit",
        s="detik dtk",
        everyday="jam",
    ),
    "Turkish": Language(
        start="nereden başlangıç kaynak çıkış kalkış",
        end="nereye bitiş hedef varış",
        place="şehir şehri il ili ilçe nokta noktası yer yeri adı konum",
        back="dönüş",
        distance="mesafe* uzaklık*",
        time="süre süresi süreler süreleri zaman",
        other="maliyet* ücret* hız yakıt",
        straight="kuş_uçuşu",
        totals="toplam",
        h="sa saat",
        min="dk dak dakika",
        s="sn saniye",
        everyday="sa saat dk dak sn",
    ),
    "Vietnamese": Language(
        start="từ đi xuất_phát bắt_đầu đầu nguồn",
        end="đến tới đích kết_thúc cuối",
        place="điểm nơi địa_điểm tên mã",
        back="chiều_về lượt_về",
        distance="khoảng_cách quãng_đường cự_ly",
        time="thời_gian",
        other="chi_phí vận_tốc tốc_độ",
        totals="tổng tổng_cộng",
        m="mét",
        h="giờ",
        min="phút",
        s="giây",
    ),
    "Russian": Language(
        start="откуда из от отправление отправления начало",
        end="куда в до назначение назначения прибытие конец",
        place="город пункт точка",
        back="обратно",
        distance="*расстояни*",
        time="*время* времени",
        other="стоимость скорость",
        totals="итого",
        km="км",
        m="м метры метрах",
        h="ч часы часах",
        min="мин минуты минутах",
        s="сек секунды секундах",
        everyday="м ч",
    ),
    "Thai": Language(
        start="จาก ต้นทาง เริ่มต้น",
        end="ถึง ไป ไปยัง ปลายทาง สิ้นสุด หมาย",
        place="จุด สถานที่ เมือง จังหวัด ชื่อ รหัส",
        back="ขากลับ",
        distance="ระยะทาง ระยะห่าง",
        time="เวลา",
        other="ต้นทุน ค่าใช้จ่าย ความเร็ว บาท",
        totals="รวม รวมทั้งหมด หมายเหตุ",
        km="กม กิโลเมตร",
        mi="ไมล์",
        m="ม เมตร",
        d="วัน",
        h="ชม ชั่วโมง",
        min="นาที",
        s="วินาที",
        everyday="ม วัน",
    ),
    "Lao": Language(
        start="ຈາກ ຕົ້ນທາງ",
        end="ເຖິງ ປາຍທາງ",
        distance="ໄລຍະທາງ",
        time="ເວລາ",
        totals="ລວມ",
        km="ກມ ກິໂລແມັດ",
        m="ແມັດ",
        d="ມື້",
        h="ຊມ ຊົ່ວໂມງ",
        min="ນາທີ",
        s="ວິນາທີ",
    ),
    "Khmer": Language(
        start="ពី",
        end="ទៅ",
        distance="ចម្ងាយ",
        time="ពេល",
        totals="សរុប",
        km="គម គីឡូម៉ែត្រ",
        m="ម៉ែត្រ",
        d="ថ្ងៃ",
        h="ម៉ោង",
        min="នាទី",
        s="វិនាទី",
    ),
    "Chinese": Language(
        start="起点 起點 出发 出發 起始 始发 从 從",
        end="终点 終點 目的 到达 到達 目标 到 至",
        place="地 点 點 站 城市 节点 编号 名称",
        back="返程 回程",
        distance="距离 距離 里程 路程",
        time="时间 時間 时长 時長 耗时 用时",
        other="成本 费用 費用 运费 速度 油耗 时间窗 服务时间",
        straight="直线 直線",
        totals="合计 总计 合計 總計 备注",
        km="公里 千米",
        mi="英里",
        m="米 公尺",
        h="小时 小時",
        min="分钟 分鐘 分",
        s="秒",
        everyday="米 分",
    ),
    "Japanese": Language(start="出発", end="到着", back="復路", km="キロ"),
    "Korean": Language(
        start="출발 출발지",
        end="도착 도착지 목적지",
        distance="거리 이동거리",
        time="시간 소요시간 이동시간",
        totals="합계",
        m="미터",
        min="분",
        s="초",
        everyday="분 초",
    ),
}
