// Words and numbers in the page's language. page_words.py puts LANGUAGE before this.

const NUMBER_FORMATS = [];

/** A number to so many decimals, with the language's marks. Without `decimals`, as many as it has, up to 6. */
function figure(value, decimals, grouped = true) {
  const format = (NUMBER_FORMATS[decimals ?? 21] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals ?? 0,
    maximumFractionDigits: decimals ?? 6,
  }));
  const marks = { ",": grouped ? LANGUAGE.thousands : "", ".": LANGUAGE.decimal };
  return format
    .format(value)
    .replace(/^-(?=[0.]*$)/, "")
    .replace(/[,.]/g, (mark) => marks[mark]);
}

/**
 * Called with a template and its values, or with a template, its plural, and values that have a `count`.
 * The templates are literals in double quotes, which is how they reach the catalogues.
 * A field is {name}, or as in Python {name:,} or {name:,.1f}. The result is text, never markup.
 */
function say(template, ...rest) {
  const plural = typeof rest[0] === "string" ? rest.shift() : "";
  const values = rest[0] ?? {};
  const forms = Object.hasOwn(LANGUAGE.words, template) ? LANGUAGE.words[template] : [];
  const { count } = values;
  const form = LANGUAGE.forms[count < 200 ? count : 100 + (count % 100)];
  const text = forms[form] ?? forms.at(-1) ?? (plural && count !== 1 ? plural : template);
  return text.replace(/\{(\w+)(?::(,?)(?:\.(\d+)f|g)?)?\}/g, (_, name, comma, decimals) =>
    typeof values[name] === "number"
      ? figure(values[name], decimals && Number(decimals), Boolean(comma))
      : String(values[name]),
  );
}
