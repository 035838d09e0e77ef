import type { XmlElement } from '../../../xml/element.js';
import { writeTree } from '../../../xml/write/write-tree.js';
import { XmlWriter } from '../../../xml/write/writer.js';

/** The content of a string that came as elements, where it should have been escaped. */
export class InnerXml {
  #xml = '';

  /** `before` is the text since the last element. `outer` is the default namespace, which needs no declaration. */
  add(before: string, element: XmlElement | undefined, outer = ''): string {
    const out = new XmlWriter();
    out.showsControls = true;
    out.text(before);
    if (element) writeTree(out, element, new Map([['', outer]]));
    return (this.#xml += out.finish().toString());
  }
}
