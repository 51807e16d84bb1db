{# Word's own names, so that pasted text takes the look of the document that it joins.
   Sizes and gaps are in points. paper.py estimates a report's length from them. #}
{% macro style(id, name, size=10, before=0, after=6, keep=false, bold=false, color=none, outline=none) %}
<w:style w:type="paragraph" w:styleId="{{ id }}">
<w:name w:val="{{ name }}"/><w:basedOn w:val="Normal"/>{% if keep %}<w:next w:val="BodyText"/>{% endif %}<w:qFormat/>
<w:pPr>
{% if keep %}<w:keepNext/><w:keepLines/>{% endif %}
{% if id == "ListBullet" %}<w:numPr><w:numId w:val="1"/></w:numPr>{% endif %}
<w:spacing w:before="{{ (20 * before)|int }}" w:after="{{ (20 * after)|int }}"/>
{% if caller is defined %}{{ caller() }}{% endif %}
{% if outline is not none %}<w:outlineLvl w:val="{{ outline }}"/>{% endif %}
</w:pPr>
<w:rPr>{% if bold %}<w:b/>{% endif %}{% if color %}<w:color w:val="{{ color }}"/>{% endif %}<w:sz w:val="{{ 2 * size }}"/></w:rPr>
</w:style>
{% endmacro %}
{% set blue, grey = "004A75", "444444" %}
<w:docDefaults>
<w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/><w:sz w:val="20"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>
<w:pPrDefault><w:pPr><w:widowControl/><w:spacing w:after="0" w:line="240" w:lineRule="auto"/></w:pPr></w:pPrDefault>
</w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/></w:style>
{{ style("BodyText", "Body Text") }}
{{ style("Title", "Title", 20, after=2, keep=true, bold=true, color=blue) }}
{{ style("Subtitle", "Subtitle", 11, keep=true, color=grey) }}
{{ style("Heading1", "heading 1", 14, before=15, after=5, keep=true, bold=true, color=blue, outline=0) }}
{{ style("Heading2", "heading 2", 12, before=14, after=4, keep=true, bold=true, color=blue, outline=1) }}
{{ style("ListBullet", "List Bullet", after=3) }}
{{ style("Caption", "caption", 9, before=8, after=4) }}
{{ style("Note", "Note", 9, after=4, color=grey) }}
{% call style("Trust", "Trust", color=grey) %}<w:ind w:left="280"/>{% endcall %}
{% call style("Figure", "Figure", before=4, after=0, keep=true) %}<w:jc w:val="center"/>{% endcall %}
{% call style("Bibliography", "Bibliography") %}<w:ind w:left="280" w:hanging="280"/>{% endcall %}
{% call style("Footer", "footer", 8, after=0, color=grey) %}<w:jc w:val="center"/>{% endcall %}
{% for size in (9, 8, 7) %}
{{ style("TableText%d" % size, "Table Text %d" % size, size, before=1.5, after=1.5) }}
{% endfor %}
<w:style w:type="character" w:styleId="Strong"><w:name w:val="Strong"/><w:qFormat/><w:rPr><w:b/></w:rPr></w:style>
<w:style w:type="character" w:styleId="Hyperlink"><w:name w:val="Hyperlink"/><w:rPr><w:color w:val="005A8E"/><w:u w:val="single"/></w:rPr></w:style>
<w:style w:type="table" w:styleId="ReportTable">
<w:name w:val="Report Table"/>
<w:tblPr>
<w:tblBorders>
<w:top w:val="single" w:sz="8" w:color="444444"/><w:bottom w:val="single" w:sz="8" w:color="444444"/><w:insideH w:val="single" w:sz="2" w:color="CCCCCC"/>
</w:tblBorders>
<w:tblCellMar><w:left w:w="90" w:type="dxa"/><w:right w:w="90" w:type="dxa"/></w:tblCellMar>
</w:tblPr>
<w:tblStylePr w:type="firstRow">
<w:rPr><w:b/></w:rPr>
<w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="444444"/></w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr>
</w:tblStylePr>
</w:style>
