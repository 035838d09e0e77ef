/** Bounds on one XML document. */
export interface XmlLimits {
  /** Bytes of XML, after inflation. */
  readonly xmlBytes: number;
  /** Levels of nested elements. */
  readonly depth: number;
  /** Elements in the document. Comments, processing instructions and CDATA sections count too. */
  readonly elements: number;
  /** Attributes and namespace declarations on one element. */
  readonly attributes: number;
  /** Characters in a name or a namespace. */
  readonly nameLength: number;
  /** Elements and attributes that no schema types, and that are therefore held as trees. */
  readonly untypedNodes: number;
}

export const XML_LIMITS: XmlLimits = {
  xmlBytes: 32 * 1024 * 1024,
  depth: 256,
  elements: 2_000_000,
  attributes: 1024,
  nameLength: 1024,
  untypedNodes: 1_000_000,
};
