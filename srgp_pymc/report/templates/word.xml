{# The body of report.docx. Word measures tables in twentieths of a point, and pictures in 12,700ths. #}
{% macro run(text, style=none) %}
<w:r>{% if style %}<w:rPr><w:rStyle w:val="{{ style }}"/></w:rPr>{% endif %}<w:t xml:space="preserve">{{ text }}</w:t></w:r>
{% endmacro %}

{% macro paragraph(style, text="", lead="", keep=false, new_page=false) %}
<w:p>
<w:pPr><w:pStyle w:val="{{ style }}"/>{% if keep %}<w:keepNext/>{% endif %}{% if new_page %}<w:pageBreakBefore/>{% endif %}</w:pPr>
{% if lead %}{{ run(lead ~ " ", "Strong") }}{% endif %}
{% if caller is defined %}{{ caller() }}{% endif %}
{% if text %}{{ run(text) }}{% endif %}
</w:p>
{% endmacro %}

{% macro bookmark(name) %}
{% set id = ids.__next__() %}
<w:bookmarkStart w:id="{{ id }}" w:name="{{ name }}"/>{{ caller() }}<w:bookmarkEnd w:id="{{ id }}"/>
{% endmacro %}

{% macro link(name, text) %}
<w:hyperlink w:anchor="{{ name }}">{{ run(text, "Hyperlink") }}</w:hyperlink>
{% endmacro %}

{% macro caption(kind, number, text) %}
{% call paragraph("Caption", text, keep=kind == "Table") %}
{{ run(kind ~ " ", "Strong") }}
<w:fldSimple w:instr=" SEQ {{ kind }} \* ARABIC ">{{ run(number, "Strong") }}</w:fldSimple>
{{ run(". ", "Strong") }}
{% endcall %}
{% endmacro %}

{% macro picture(number, figure) %}
{% set width, height = paper.size_of(figure) %}
{% set extent %}cx="{{ (12700 * width)|int }}" cy="{{ (12700 * height)|int }}"{% endset %}
{% call paragraph("Figure") %}
<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">
<wp:extent {{ extent }}/>
<wp:docPr id="{{ number }}" name="Figure {{ number }}" descr="{{ figure.caption }}"/>
<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="0" name="figure-{{ number }}.png"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{{ images[number] }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {{ extent }}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>
</pic:pic></a:graphicData></a:graphic>
</wp:inline></w:drawing></w:r>
{% endcall %}
{{ caption("Figure", number, figure.caption) }}
{% endmacro %}

{% macro table(number, grid) %}
{{ caption("Table", number, grid.caption) }}
{% for line in grid.preface.splitlines() %}
{{ paragraph("Note", line, keep=true) }}
{% endfor %}
{% for part in paper.parts_of(grid) %}
{% if not loop.first %}{{ paragraph("Caption", "Further columns of the same table.", keep=true) }}{% endif %}
{{ cells(part) }}
{% endfor %}
{% endmacro %}

{% macro cells(grid) %}
{% set setting = paper.setting_of(grid) %}
<w:tbl>
<w:tblPr>
<w:tblStyle w:val="ReportTable"/>
<w:tblW w:w="{{ (20 * setting.widths|sum)|int }}" w:type="dxa"/>
<w:tblLook w:val="0620" w:firstRow="1" w:noHBand="1" w:noVBand="1"/>
<w:tblCaption w:val="{{ grid.caption[:255] }}"/>
</w:tblPr>
<w:tblGrid>{% for width in setting.widths %}<w:gridCol w:w="{{ (20 * width)|int }}"/>{% endfor %}</w:tblGrid>
{% for row in [grid.headings] + grid.rows %}
{% set keep = not loop.last and (loop.index < 3 or grid.rows|length <= paper.SHORT_TABLE) %}
<w:tr>
<w:trPr><w:cantSplit/>{% if loop.first %}<w:tblHeader/>{% endif %}</w:trPr>
{% for entry in row %}
<w:tc>
<w:tcPr><w:tcW w:w="{{ (20 * setting.widths[loop.index0])|int }}" w:type="dxa"/></w:tcPr>
<w:p>
<w:pPr><w:pStyle w:val="TableText{{ setting.size }}"/>{% if keep %}<w:keepNext/>{% endif %}{% if grid.numeric[loop.index0] %}<w:jc w:val="right"/>{% endif %}</w:pPr>
<w:r><w:t xml:space="preserve">{{ entry }}</w:t></w:r>
</w:p>
</w:tc>
{% endfor %}
</w:tr>
{% endfor %}
</w:tbl>
{% endmacro %}

{% macro exhibits(chapter) %}
{% for number, figure in chapter.figures.items() %}{{ picture(number, figure) }}{% endfor %}
{% for number, grid in chapter.tables.items() %}{{ table(number, grid) }}{% endfor %}
{% endmacro %}

{% macro section(chapter, heading) %}
{{ paragraph(heading, chapter.title) }}
{% for text in chapter.paragraphs %}{{ paragraph("BodyText", text) }}{% endfor %}
{{ exhibits(chapter) }}
{% endmacro %}

{{ paragraph("Title", report.title) }}
{% if report.subtitle %}{{ paragraph("Subtitle", report.subtitle) }}{% endif %}
{{ paragraph("Heading1", "Findings") }}
{% for answer in report.answers %}
{{ paragraph("BodyText", prose(answer.text), answer.question ~ ".", keep=answer.trust) }}
{% if answer.trust %}{{ paragraph("Trust", answer.why, "Trust: " ~ answer.trust ~ ".") }}{% endif %}
{% else %}
{% for finding in report.findings if prose(finding) %}{{ paragraph("ListBullet", prose(finding)) }}{% endfor %}
{% endfor %}
{% for text in layout.summary.paragraphs %}{{ paragraph("Note", text) }}{% endfor %}
{% if layout.terms %}
{% call paragraph("Note") %}
{{ run("The ") }}{{ link("Glossary", "glossary") }}{{ run(", in the ") }}{{ link("Appendix", "appendix") }}{{ run(", explains the terms.") }}
{% endcall %}
{% endif %}
{% if report.caveats %}
{{ paragraph("Heading1", "Caveats") }}
{% for caveat in report.caveats %}{{ paragraph("ListBullet", prose(caveat)) }}{% endfor %}
{% endif %}
{% if layout.summary.figures or layout.summary.tables %}
{{ paragraph("Heading1", layout.summary.title) }}
{{ exhibits(layout.summary) }}
{% endif %}

{% for chapter in layout.main %}{{ section(chapter, "Heading1") }}{% endfor %}
{% if layout.references %}
{{ paragraph("Heading1", "References") }}
{% for work in layout.references %}{{ paragraph("Bibliography", work) }}{% endfor %}
{% endif %}

{% call paragraph("Heading1", new_page=true) %}{% call bookmark("Appendix") %}{{ run("Appendix") }}{% endcall %}{% endcall %}
{% for chapter in layout.appendix %}{{ section(chapter, "Heading2") }}{% endfor %}
{% if layout.terms %}
{% call paragraph("Heading2") %}{% call bookmark("Glossary") %}{{ run("Glossary") }}{% endcall %}{% endcall %}
{% for term in layout.terms %}{{ paragraph("BodyText", term.meaning, term.name ~ ".") }}{% endfor %}
{% endif %}
{{ paragraph("Heading2", "How this report was made") }}
{{ paragraph("BodyText", made_by, "Program:") }}
{% if report.provenance %}
{{ paragraph("BodyText", report.provenance.command, "Command:") }}
{% for name, digest in report.provenance.inputs.items() %}
{{ paragraph("BodyText", name, "Input:") }}
{% if digest %}{{ paragraph("Note", "SHA-256 " ~ digest) }}{% endif %}
{% endfor %}
{% endif %}
