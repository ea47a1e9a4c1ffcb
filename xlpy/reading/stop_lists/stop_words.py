"""The words by which people head the columns of a list of stops, and mark its depot.

To teach xlpy another header, add its word here. Case, accents and punctuation don't matter.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from xlpy.reading.text.words import plain

# Whole headers, without their spaces. Of two columns, the one with the earlier word is preferred.
_HEADERS = {
    "number": "no number nr # id code stopno stopid stopnumber node index ลําดับ",
    "name": "name stopname cityname customername locationname sitename placename "
    "city stop location place town customer site ชื่อ nombre nome nom naam nama nazwa название "
    "名称 client cliente kunde store shop outlet company label title local lugar ort stadt ciudad "
    "cidade ville citta kota город capital municipio destination",
    "code": "sn sno srno numero codigo номер planta zip zipcode postcode plz",
    "country": "country ประเทศ countryname pais pays страна",
    "address": "address ที่อยู่ fulladdress streetaddress deliveryaddress customeraddress "
    "shippingaddress adresse adres direccion endereco indirizzo alamat адрес 地址",
    "included": "include included",
    "depot": "depot isdepot depotflag iswarehouse warehouse",
}
# Words that may stand anywhere in a header, as in "partner_latitude" or "Order no".
_WORDS = {
    "latitude": "latitude lat latitud latitudine lattitude latitute breite breitengrad "
    "breedtegraad enlem lintang szerokosc широта ละติจูด 纬度 緯度 위도",
    "longitude": "longitude lon lng long longitud longitudine longtitude longitute laengengrad "
    "langengrad lange laenge lengtegraad długosc dlugosc boylam bujur "
    "долгота ลองจิจูด 经度 経度 經度 경도",
    # These also head a parcel's width and length.
    "size": "breite lange laenge szerokosc długosc dlugosc",
    # Under these headers, it is known what the O of 9°31′O stands for.
    "o is east": "laengengrad langengrad lange laenge lengtegraad",
    "o is west": "longitud longitudine",
    "x": "x xcoord xcoordinate coordx xcor xpos posx easting",
    "y": "y ycoord ycoordinate coordy ycor ypos posy northing",
    "point": "coordinates coordinate coords coord coordenadas coordonnees koordinaten koordinat "
    "координаты พิกัด wkt geometry geom gps latlon latlng latlong lonlat lnglat longlat",
    "name": "name nombre nome nom naam nama",
    "code": "id no nr number code ref",
    # A header with one of these is about something else than the stop.
    "elsewhere": "driver truck vehicle route trip product item sku phone tel contact country state "
    "region province postal house of",
    # Of several pairs of coordinates in a row, these mark where the truck delivers.
    "destination": "customer delivery drop dropoff destination dest to ship consignee",
    "origin": "pickup pick origin from source start",
    "kind": "type kind role category tipo typ art soort rodzaj tur jenis тип ประเภท 类型",
    "depot": "depot deposito depo warehouse almacen lager entrepot склад депо "
    "คลังสินค้า 仓库 倉庫 창고",
    # These mark the depot only in a column such as Type, since shops' names have them too.
    "base": "start origin base hub dc cd cedis armazem magazzino magazijn magazyn sklad gudang คลัง",
    # A stop with one of these in a column such as Status may not be meant to be served.
    "called off": "cancelled canceled cancelado cancelada annule annulee annullato storniert "
    "geannuleerd inactive inaktiv deleted отменен ยกเลิก",
    # A truck with one of these in any column may not be fit to plan with.
    "off the road": "vor sorn workshop repair repairs broken breakdown maintenance unavailable "
    "sold werkstatt defekt panne averia taller",
    "status": "status state condition estado etat statut stato zustand",
    # Under Status, any other word is named.
    "fit": "ok okay yes y true 1 available active ready good fine free spare operational running",
}


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """Return a text's words in small letters, without accents or punctuation."""
    letters = unicodedata.normalize("NFD", plain(re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)))
    return tuple(re.findall(r"[^\s.,:;?*/|&()\[\]°-]+", re.sub("[\u0300-\u036f]", "", letters)))


def header_rank(header: str, role: str) -> int | None:
    """Return the place of a whole header among those of a role, such as ``name``, if it is one."""
    known, key = words_in(_HEADERS[role]), "".join(words_in(re.sub(r"\(.*\)", "", header)))
    return known.index(key) if key in known else None


def word_place(text: str, meaning: str) -> int | None:
    """Return where in a text the first word of a meaning, such as ``latitude``, stands."""
    known = words_in(_WORDS[meaning])
    return next((place for place, word in enumerate(words_in(text)) if word in known), None)


def mentions(text: str, meaning: str) -> bool:
    """Return whether a text has a word of a meaning."""
    return word_place(text, meaning) is not None


@lru_cache(maxsize=4096)
def is_known(header: str) -> bool:
    """Return whether a header is one that lists of stops have."""
    is_whole = any(header_rank(header, role) is not None for role in _HEADERS)
    return is_whole or any(
        mentions(header, m) for m in ("latitude", "longitude", "x", "y", "point")
    )
